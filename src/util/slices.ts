import { setImmediate } from 'node:timers/promises';

/** Runs a long computation, and lets the event loop turn wherever it yields. */
export async function runInSlices<T>(steps: Generator<void, T, void>): Promise<T> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    await setImmediate();
  }
}
