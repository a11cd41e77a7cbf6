import type { Readable } from 'node:stream';

const MAX_LINE_LENGTH = 8000;
const MAX_LINES_PER_SECOND = 1000;
const MAX_CHARACTERS_PER_SECOND = 1024 * 1024;

/** Reads lines from a process that is not trusted: long ones are cut, and a flood is dropped and counted. */
export function readLines(stream: Readable, onLine: (line: string) => void, onDropped: (count: number) => void): void {
  let partial = '';
  let secondStart = 0;
  let lines = 0;
  let characters = 0;
  stream.setEncoding('utf8').on('error', () => {});
  stream.on('data', (chunk: string) => {
    const now = performance.now();
    if (now - secondStart >= 1000) [secondStart, lines, characters] = [now, 0, 0];
    const complete = (partial + chunk).split('\n');
    partial = complete.pop()!.slice(0, MAX_LINE_LENGTH);
    const accepted = complete.slice(0, Math.max(MAX_LINES_PER_SECOND - lines, 0));
    for (const line of accepted) onLine(line.slice(0, MAX_LINE_LENGTH).replace(/\r$/, ''));
    if (accepted.length < complete.length) onDropped(complete.length - accepted.length);
    lines += complete.length;
    characters += chunk.length;
    if (characters < MAX_CHARACTERS_PER_SECOND) return;
    stream.pause();
    setTimeout(() => stream.resume(), secondStart + 1000 - now).unref();
  });
  stream.on('end', () => partial && onLine(partial));
}
