import { setImmediate as nextTurn } from 'node:timers/promises';

/** How long one MIB may keep the thread from the others. */
const SLICE_MS = 2;
/** So many items are done in one go: watching the clock would cost more than they do. */
export const FEW = 128;

/** On an ordinary host every reading is there at once, and then it costs no promise. */
export type Soon<T> = T | Promise<T>;

export function andThen<T, R>(value: Soon<T>, next: (value: T) => Soon<R>): Soon<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function allOf<T>(values: readonly Soon<T>[]): Soon<T[]> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : (values as T[]);
}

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

/** Maps `items`, drops what is undefined, and gives way now and then unless they are few. */
export function mapInSlices<T, R>(items: Iterable<T>, convert: (item: T) => R | undefined): Soon<R[]> {
  if (!Array.isArray(items) || items.length > FEW) return mapMany(items, convert);
  const results: R[] = [];
  for (let at = 0; at < items.length; at++) {
    const result = convert(items[at]);
    if (result !== undefined) results.push(result);
  }
  return results;
}

async function mapMany<T, R>(items: Iterable<T>, convert: (item: T) => R | undefined): Promise<R[]> {
  const results: R[] = [];
  const slice = new Slice();
  let count = 0;
  for (const item of items) {
    const result = convert(item);
    if (result !== undefined) results.push(result);
    if (++count % 8 === 0 && slice.isOver) await slice.giveWay();
  }
  return results;
}
