import { join, resolve } from 'node:path';
import { moduleOfName } from '../../../protocol/smi/names.js';
import { isServable } from '../../mib/generate-plugin.js';
import { isFile } from '../../mib/library.js';
import type { LoadedMib } from '../../mib/load.js';
import { TEST_COMMAND } from '../../mib/plugin-package.js';
import { scaffold } from '../../mib/scaffold.js';
import { isComplete, wholeColumns } from '../../mib/sdk-definitions.js';
import { modulesInFile, selectModules, selectSubtree, type Selection } from '../../mib/select.js';
import { templateTree, writeTemplateFiles } from '../../mib/template.js';
import { UserError } from '../../util/errors.js';
import { printLines } from '../print.js';
import {
  isError,
  loadByOptions,
  loadFiles,
  printDiagnostics,
  printText,
  readArgument,
  type MibOptions,
} from './options.js';

type Selected = LoadedMib & { readonly selection: Selection };

export interface GenerateOptions extends MibOptions {
  readonly output?: string;
  readonly template?: string;
}

export async function generate(target: string, options: GenerateOptions): Promise<void> {
  const { output, template } = options;
  if (output === undefined && template === undefined) throw new UserError('give the folder to write to with -o');
  const loaded = isFile(target) ? fromFile(target, options) : fromName(target, options);
  reportLosses(loaded);
  if (template === undefined) writePlugin(loaded, output!);
  else await runTemplate(template, loaded.selection, output);
}

/** An error costs only what depends on it. Throws if that is everything. */
function reportLosses({ diagnostics, selection }: Selected): void {
  const files = new Set(selection.modules.flatMap((module) => module.file ?? []));
  const own = new Set(diagnostics.filter(({ file }) => file !== undefined && files.has(file)));
  const holes = selection.nodes.flatMap((node) => {
    if (!isComplete(node)) return [node];
    const whole = new Set(node.kind === 'table' ? wholeColumns(node) : []);
    return whole.size > 0 ? node.row!.columns!.filter((column) => !whole.has(column)) : [];
  });
  const hasErrors = [...own].some(isError);
  // An error in an imported module is worth showing only where it may have cost something.
  printDiagnostics(diagnostics.filter((each) => own.has(each) || ((hasErrors || holes.length > 0) && isError(each))));
  if (hasErrors && !selection.nodes.some(isServable)) throw new UserError('nothing was written: mend the errors above');
  const notes = holes.map(({ name }) => `${name} is incomplete, and is left out`);
  if (hasErrors) notes.push('what depends on the errors above is left out; the rest is written');
  printDiagnostics(notes.map((message) => ({ severity: 'warning', message })));
}

async function runTemplate(file: string, selection: Selection, folder: string | undefined): Promise<void> {
  if (!isFile(file)) throw new UserError(`cannot read the template ${file}: there is no such file`);
  const { importModule } = await import('../../sdk/plugin/load.js');
  const { default: template } = await importModule(resolve(file), process.cwd());
  if (typeof template !== 'function')
    throw new UserError(`${file} exports no template; write "export default (tree) => ..."`);
  const result: unknown = await template(templateTree(selection));
  if (typeof result !== 'string') printLines(writeTemplateFiles(result, folder).map((path) => `wrote  ${path}`));
  else if (folder !== undefined) throw new UserError('the template returns a string, which is printed; leave out -o');
  else printText(result);
}

function writePlugin({ mib, selection }: Selected, folder: string): void {
  const outcomes = scaffold(mib, selection, folder);
  const wrote = (name: string): boolean =>
    outcomes.some(({ path, action }) => action === 'wrote' && path === join(folder, name));
  printLines(outcomes.map(({ action, path }) => `${action.padEnd(6)} ${path}`));
  if (!wrote('index.ts')) return;
  const test = `cd ${folder} && ${wrote('package.json') ? 'npm test' : TEST_COMMAND}`;
  printLines(['', `Run it:  agentxd run ${join(folder, 'index.ts')}`, `Test it: ${test}`]);
}

function fromFile(file: string, options: MibOptions): Selected {
  const loaded = loadFiles(options, [file]);
  const modules = modulesInFile(loaded.mib, file);
  if (modules.length > 0) return { ...loaded, selection: selectModules(modules) };
  printDiagnostics(loaded.diagnostics);
  throw new UserError('nothing was written');
}

function fromName(name: string, options: MibOptions): Selected {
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
