import { setImmediate as nextTurn } from 'node:timers/promises';

/** How long one MIB may keep the thread from the others. */
const SLICE_MS = 2;

/** Tells a long loop when to give way, so that the thread's other MIBs keep answering. */
export class Slice {
  private end = performance.now() + SLICE_MS;

  get isOver(): boolean {
    return performance.now() >= this.end;
  }

  async giveWay(): Promise<void> {
    await nextTurn();
    this.end = performance.now() + SLICE_MS;
  }
}

/** Maps `items`, drops what is undefined, and gives way now and then. */
export async function mapInSlices<T, R>(items: Iterable<T>, convert: (item: T) => R | undefined): Promise<R[]> {
  const results: R[] = [];
  const slice = new Slice();
  for (const item of items) {
    const result = convert(item);
    if (result !== undefined) results.push(result);
    if (slice.isOver) await slice.giveWay();
  }
  return results;
}
