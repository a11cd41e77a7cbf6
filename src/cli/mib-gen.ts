import { join } from 'node:path';
import { moduleOfName } from '../../protocol/smi/names.js';
import { isFile } from '../mib/library.js';
import type { LoadedMib } from '../mib/load.js';
import { TEST_COMMAND } from '../mib/plugin-package.js';
import { scaffold } from '../mib/scaffold.js';
import { isComplete } from '../mib/sdk-definitions.js';
import { modulesInFile, selectModules, selectSubtree, type Selection } from '../mib/select.js';
import { UserError } from '../util/errors.js';
import { isError, loadByOptions, loadFiles, printDiagnostics, readArgument, type MibOptions } from './mib-options.js';
import { printLines } from './print.js';

export function generate(target: string, options: MibOptions & { readonly output: string }): void {
  const { mib, diagnostics, selection } = isFile(target) ? fromFile(target, options) : fromName(target, options);
  const files = new Set(selection.modules.flatMap((module) => module.file ?? []));
  const own = diagnostics.filter(({ file }) => file !== undefined && files.has(file));
  const holes = selection.nodes.filter((node) => !isComplete(node));
  // An error in an imported module is worth showing only where it may have cost something.
  const hasLoss = own.some(isError) || holes.length > 0;
  printDiagnostics(diagnostics.filter((each) => own.includes(each) || (hasLoss && isError(each))));
  if (own.some(isError)) throw new UserError('nothing was written: mend the errors above');
  printDiagnostics(
    holes.map(({ name }) => ({ severity: 'warning', message: `${name} is incomplete, and is left out` })),
  );

  const folder = options.output;
  const outcomes = scaffold(mib, selection, folder);
  const wrote = (name: string): boolean =>
    outcomes.some(({ path, action }) => action === 'wrote' && path === join(folder, name));
  printLines(outcomes.map(({ action, path }) => `${action.padEnd(6)} ${path}`));
  if (!wrote('index.ts')) return;
  const test = `cd ${folder} && ${wrote('package.json') ? 'npm test' : TEST_COMMAND}`;
  printLines(['', `Run it:  agentxd run ${join(folder, 'index.ts')}`, `Test it: ${test}`]);
}

function fromFile(file: string, options: MibOptions): LoadedMib & { selection: Selection } {
  const loaded = loadFiles(options, [file]);
  const modules = modulesInFile(loaded.mib, file);
  if (modules.length > 0) return { ...loaded, selection: selectModules(modules) };
  printDiagnostics(loaded.diagnostics);
  throw new UserError('nothing was written');
}

function fromName(name: string, options: MibOptions): LoadedMib & { selection: Selection } {
  if (/\/|\.(txt|mib|my)$/i.test(name)) throw new UserError(`${name} is not a file`);
  let loaded = loadByOptions(options, [moduleOfName(name) ?? name]);
  const module = loaded.mib.modules.get(name);
  if (module) return { ...loaded, selection: selectModules([module]) };
  if (/^[A-Z][\w-]*$/.test(name) && name.toUpperCase() === name && !loaded.mib.find(name)) {
    throw new UserError(`cannot find the module ${name}; add its folder with -M, or give its file`);
  }
  if (!moduleOfName(name) && !loaded.mib.find(name)) loaded = loadByOptions(options, ['ALL']);
  return { ...loaded, selection: readArgument(name, () => selectSubtree(loaded.mib, name)) };
}
