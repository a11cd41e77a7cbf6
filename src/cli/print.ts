import { formatProblem } from '../config/problems.js';
import type { Problem } from '../config/section.js';
import { groupBy } from '../util/collections.js';
import { errorCode } from '../util/errors.js';
import { printable } from '../util/text.js';
import { StandardOutput } from './standard-output.js';

/** A reader such as `head` may leave early, which is no failure. */
function ignoreClosedPipe(error: unknown): void {
  if (errorCode(error) !== 'EPIPE') throw error;
}

const stdout = new StandardOutput(ignoreClosedPipe);

const textOf = (lines: readonly string[]): string =>
  lines.map((line) => `${line.split('\t').map(printable).join('\t')}\n`).join('');

/** Cheaper, for a command that waits for nothing else and prints in no other way. */
export function printLinesAndWait(lines: readonly string[]): void {
  stdout.writeAndWait(Buffer.from(textOf(lines)));
}

export function printLines(lines: readonly string[]): void {
  process.stdout.off('error', ignoreClosedPipe).on('error', ignoreClosedPipe);
  process.stdout.write(textOf(lines));
}

/** File by file, and each from top to bottom, as one would correct them. */
export function printProblems(problems: readonly Problem[]): void {
  const ordered = [...groupBy(problems, ({ origin }) => origin.file).values()].flatMap((ofFile) =>
    ofFile.sort((a, b) => (a.origin.line ?? 0) - (b.origin.line ?? 0)),
  );
  process.stderr.write(ordered.map((problem) => `${formatProblem(problem)}\n`).join(''));
}

/** A title over aligned columns; nothing when there are no rows. */
export function formatSection(title: string, rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, cell.length)));
  return [
    '',
    title,
    ...cells.map((row) => `  ${row.map((cell, at) => cell.padEnd(widths[at]!)).join('  ')}`.trimEnd()),
  ];
}
