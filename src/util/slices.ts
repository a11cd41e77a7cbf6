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

/** Long jobs that take their steps in turn, so that all of them together take only so many in one turn of the loop. */
export class SlicedJobs {
  private readonly jobs = new Set<Iterator<void>>();
  private stepsLeft = ITEMS_PER_SLICE;
  private isNextTurnBooked = false;

  /** A short job is done on return, unless this turn's steps are used up. */
  add(job: Iterator<void>): void {
    this.jobs.add(job);
    this.work();
  }

  private work(): void {
    for (const job of this.jobs) {
      if (this.stepsLeft <= 0) break;
      this.stepsLeft--;
      this.jobs.delete(job);
      if (!job.next().done) this.jobs.add(job);
    }
    if (!this.isNextTurnBooked) void this.continueNextTurn();
  }

  private async continueNextTurn(): Promise<void> {
    this.isNextTurnBooked = true;
    await setImmediate();
    this.isNextTurnBooked = false;
    this.stepsLeft = ITEMS_PER_SLICE;
    if (this.jobs.size > 0) this.work();
  }
}
