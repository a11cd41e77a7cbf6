import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';

const PLACE_IN_CHUNK = /\bagentxd:([\w.-]+\.js):(\d+):(\d+)/g;
const maps = new Map<string, SourceMap>();

/** Turns a stack's places in the bundle into those in the source. No source map is read before that. */
export function withSourcePlaces(stack: string): string {
  return stack.replace(PLACE_IN_CHUNK, (place, chunk: string, line: string, column: string) => {
    const found = mapOf(chunk)?.findEntry(Number(line) - 1, Number(column) - 1);
    if (!found || !('originalSource' in found)) return place;
    return `${found.originalSource}:${found.originalLine + 1}:${found.originalColumn + 1}`;
  });
}

function mapOf(chunk: string): SourceMap | undefined {
  try {
    const file = new URL(`../../bundle/maps/${chunk}.map`, import.meta.url);
    if (!maps.has(chunk)) maps.set(chunk, new SourceMap(JSON.parse(readFileSync(file, 'utf8'))));
  } catch {
    // The place in the chunk is still of use.
  }
  return maps.get(chunk);
}
