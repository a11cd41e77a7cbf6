import { setImmediate } from 'node:timers/promises';

/** Runs a long computation, and lets the event loop turn wherever it yields. */
export async function runInSlices<T>(steps: Generator<void, T, void>): Promise<T> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    await setImmediate();
  }
}

const ITEMS_PER_SLICE = 200;

/** Visits each item in order, and lets the event loop turn now and then. */
export async function forEachInSlices<T>(items: Iterable<T>, visit: (item: T) => unknown): Promise<void> {
  let count = 0;
  for (const item of items) {
    await visit(item);
    if (++count % ITEMS_PER_SLICE === 0) await setImmediate();
  }
}
