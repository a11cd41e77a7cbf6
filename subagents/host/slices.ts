import { setImmediate as nextTurn } from 'node:timers/promises';

/** How long one MIB may keep the thread from the others. */
const SLICE_MS = 2;

/** Maps `items`, drops what is undefined, and gives way now and then so that the thread's other MIBs keep answering. */
export async function mapInSlices<T, R>(items: Iterable<T>, convert: (item: T) => R | undefined): Promise<R[]> {
  const results: R[] = [];
  let sliceEnd = performance.now() + SLICE_MS;
  for (const item of items) {
    const result = convert(item);
    if (result !== undefined) results.push(result);
    if (performance.now() < sliceEnd) continue;
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
  }
  return results;
}
