import { resolve } from 'node:path';
import { checkModule } from '../../../protocol/smi/check.js';
import type { MibModule } from '../../../protocol/smi/node.js';
import type { Diagnostic } from '../../../protocol/smi/source.js';
import { formatDiagnostic } from '../../mib/load.js';
import { modulesInFile } from '../../mib/select.js';
import { printLines } from '../print.js';
import { isError, loadFiles, printDiagnostics, type MibOptions } from './options.js';

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

function summary({ name, nodes }: MibModule): string {
  const counts = ['scalar', 'table', 'notification'].map((kind) =>
    count(nodes.filter((node) => node.kind === kind).length, kind),
  );
  return `${name}: ${counts.join(', ')}`;
}

export function check(files: readonly string[], options: MibOptions): void {
  const summaries: string[] = [];
  const found = new Map<string, Diagnostic>();
  for (let pending = files; pending.length > 0;) {
    const { mib, diagnostics } = loadFiles(options, pending, checkModule);
    const given = new Set(pending.map((file) => resolve(file)));
    // An error in an imported module may explain one here. Its warnings are somebody else's business.
    for (const each of diagnostics) {
      if (isError(each) || given.has(resolve(each.file ?? ''))) found.set(formatDiagnostic(each), each);
    }
    summaries.push(...pending.flatMap((file) => modulesInFile(mib, file)).map(summary));
    // Of two files with one module, only the first has been loaded.
    pending = pending.slice(1).filter((file) => modulesInFile(mib, file).length === 0);
  }
  const relevant = [...found.values()];
  const errors = relevant.filter(isError).length;
  printDiagnostics(relevant);
  printLines([...summaries, `${count(errors, 'error')}, ${count(relevant.length - errors, 'warning')}`]);
  if (errors > 0) process.exitCode = 1;
}
