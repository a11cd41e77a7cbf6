import { Console } from 'node:console';
import { writeFileSync } from 'node:fs';
import { toDescriptor } from '../../../protocol/smi/write-clauses.js';
import { writeModule } from '../../../protocol/smi/write-module.js';
import { moduleFor } from '../../mib/export-module.js';
import { importModule, subagentOf } from '../../sdk/plugin/load.js';
import { errorCode, errorMessage, UserError } from '../../util/errors.js';
import { parseOptions } from '../run.js';
import { isError, loadByOptions, printDiagnostics, printText, readArgument, type MibOptions } from './options.js';
import { definitionsOf } from './plugin-definitions.js';

export interface ExportOptions extends MibOptions {
  readonly name?: string;
  readonly output?: string;
}

const warn = (message: string): void => printDiagnostics([{ severity: 'warning', message }]);

export async function exportMib(path: string, words: readonly string[], options: ExportOptions): Promise<void> {
  if (options.name !== undefined && !/^[A-Z](?:-?[A-Za-z\d])*$/.test(options.name)) {
    throw new UserError('--name takes a capital, then letters, digits and single hyphens, such as ACME-MIB');
  }
  // What the plugin prints must not end up in the MIB.
  globalThis.console = new Console(process.stderr);
  try {
    await describePlugin(path, words, options);
  } finally {
    // It fires only if the plugin left a timer or socket open, which would keep the command from ending.
    setTimeout(() => process.stdout.write('', () => process.stderr.write('', () => process.exit())), 1).unref();
  }
}

async function describePlugin(path: string, words: readonly string[], options: ExportOptions): Promise<void> {
  const exported = await importModule(path, process.cwd());
  const plugin = subagentOf(exported, path);
  const definitions = await definitionsOf(plugin, exported, parseOptions(words));
  const { scalars, tables, notifications, subtrees } = definitions;
  for (const oid of subtrees) warn(`the subtree ${oid} has no definition, and is left out`);
  if (scalars.length + tables.length + notifications.length === 0) {
    throw new UserError(`${path} declares no scalar, table or notification`);
  }
  if (notifications.length === 0 && plugin.setup.toString().includes('.notify(')) {
    warn("no notification was found; export each one's definition from the plugin's file");
  }

  const { mib, diagnostics } = loadByOptions(options);
  printDiagnostics(diagnostics.filter(isError));
  const stem = toDescriptor(plugin.name)
    .replace(/(?<=[a-z\d])[A-Z]/g, '-$&')
    .toUpperCase();
  const module = options.name ?? `${stem.replace(/-MIB$/, '')}-MIB`;
  const text = readArgument(path, () => writeModule(moduleFor(definitions, { module, date: new Date(), mib, warn })));
  if (options.output === undefined) printText(text);
  else writeNew(options.output, text);
}

/** The descriptions in an earlier file are its author's work. */
function writeNew(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    if (errorCode(error) === 'EEXIST') throw new UserError(`${file} exists; remove it, or choose another file with -o`);
    throw new UserError(`cannot write ${file}: ${errorMessage(error)}`);
  }
}
