import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { fileURLToPath } from 'node:url';

/** Only our own folder counts, since a message may quote anyone's text. */
const CHUNKS = '../../bundle/chunks/';
const maps = new Map<string, SourceMap>();

/** Turns a stack's places in the bundle into those in the source. No source map is read before that. */
export function withSourcePlaces(stack: string): string {
  const folder = fileURLToPath(new URL(CHUNKS, import.meta.url));
  const [head, ...places] = stack.split(folder);
  return head + places.map((text) => sourcePlace(folder, text) ?? folder + text).join('');
}

function sourcePlace(folder: string, text: string): string | undefined {
  const [place, chunk, line, column] = /^([\w.-]+):(\d+):(\d+)/.exec(text) ?? [];
  const found = chunk && mapOf(folder + chunk)?.findEntry(Number(line) - 1, Number(column) - 1);
  if (!found || !('originalSource' in found)) return undefined;
  return `${found.originalSource}:${found.originalLine + 1}:${found.originalColumn + 1}${text.slice(place!.length)}`;
}

function mapOf(chunk: string): SourceMap | undefined {
  try {
    if (!maps.has(chunk)) maps.set(chunk, new SourceMap(JSON.parse(readFileSync(`${chunk}.map`, 'utf8'))));
  } catch {
    // The place in the chunk is still of use.
  }
  return maps.get(chunk);
}
