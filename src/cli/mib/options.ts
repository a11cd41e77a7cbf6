import { dirname } from 'node:path';
import type { Diagnostic } from '../../../protocol/smi/source.js';
import { formatDiagnostic, loadMib, type LoadedMib, type LoadOptions } from '../../mib/load.js';
import { mibFolders, mibModules } from '../../mib/search-path.js';
import { UserError } from '../../util/errors.js';
import { printable } from '../../util/text.js';
import { printLines } from '../print.js';

const MAX_SHOWN = 100;

export interface MibOptions {
  readonly M?: string;
  readonly m?: string;
}

/** What -M, -m and the environment ask for, and `more` modules. */
export function loadByOptions(
  { M, m }: MibOptions,
  more: readonly string[] = [],
  use: Pick<LoadOptions, 'usesAll' | 'factsOnly'> = {},
): LoadedMib {
  return loadMib({
    folders: mibFolders(process.env.MIBDIRS, M),
    modules: [...mibModules(process.env.MIBS, m), ...more],
    ...use,
  });
}

/** Files and what they import, which is looked for beside them too. */
export function loadFiles({ M }: MibOptions, files: readonly string[], check?: LoadOptions['check']): LoadedMib {
  const beside = new Set(files.map((file) => dirname(file)));
  return loadMib({ folders: [...mibFolders(process.env.MIBDIRS, M), ...beside], modules: [], files, check });
}

export const isError = ({ severity }: Diagnostic): boolean => severity === 'error';

/** Errors take precedence where there are too many to show. */
export function printDiagnostics(diagnostics: readonly Diagnostic[]): void {
  const ranked = [...diagnostics.filter(isError), ...diagnostics.filter((each) => !isError(each))];
  const shown = new Set(ranked.slice(0, MAX_SHOWN));
  const lines = diagnostics.filter((each) => shown.has(each)).map(formatDiagnostic);
  if (diagnostics.length > MAX_SHOWN) lines.push(`and ${diagnostics.length - MAX_SHOWN} more`);
  if (lines.length > 0) process.stderr.write(lines.map((line) => `${line}\n`).join(''));
}

/** As it is for a file or a pipe. A terminal gets no control characters. */
export function printText(text: string): void {
  printLines(process.stdout.isTTY ? text.replace(/\n$/, '').split('\n') : []);
  if (!process.stdout.isTTY) process.stdout.write(text);
}

/** Blames a RangeError on the argument that caused it. */
export function readArgument<T>(text: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof RangeError ? new UserError(printable(`${text}: ${error.message}`)) : error;
  }
}
