import type { Call, Outcome } from './probe-calls.js';
import { ProbeProcess } from './probe-process.js';

/** The threads of the first process, and of each that is started because those before it are stuck. */
const THREADS = [16, 256, 1024, 1024];
const MAX_HUNG = THREADS.reduce((sum, threads) => sum + threads);
/** The processes count as stuck when, with calls waiting, fewer than so many return in so long. */
const STALL = { returns: 16, ms: 100 };

interface Started {
  readonly outcome: Promise<Outcome>;
}

/** Gives each call a thread of its own in a probe process, so that none waits behind one that hangs. */
export class ProbePool {
  private processes: ProbeProcess[] = [];
  private readonly queue: { readonly call: Call; readonly onStart: (started: Started) => void }[] = [];
  private isWaiting = false;
  private returns = 0;

  /** Resolves when the call is being made. */
  start(call: Call): Promise<Started> {
    return new Promise((onStart) => {
      this.queue.push({ call, onStart });
      this.dispatch();
    });
  }

  private dispatch(): void {
    this.processes = this.processes.filter(({ hasEnded }) => !hasEnded);
    for (const process of this.processes) {
      while (process.hasRoom && this.queue.length > 0) {
        const { call, onStart } = this.queue.shift()!;
        const outcome = process.perform(call).finally(() => {
          this.returns++;
          this.dispatch();
        });
        onStart({ outcome });
      }
    }
    if (this.queue.length > 0 && !this.isWaiting) void this.makeRoom();
  }

  private async makeRoom(): Promise<void> {
    this.isWaiting = true;
    const before = this.returns;
    // Answers that have arrived meanwhile are read before an immediate runs.
    if (this.processes.length > 0) await new Promise((resolve) => setTimeout(setImmediate, STALL.ms, resolve));
    if (this.queue.length > 0 && this.returns - before < STALL.returns) {
      if (this.processes.length < THREADS.length) await this.addProcess();
      else if (this.returns === before) this.refuse(`${MAX_HUNG} other calls hang`);
    }
    this.isWaiting = false;
    this.dispatch();
  }

  private async addProcess(): Promise<void> {
    try {
      const process = new ProbeProcess(THREADS[this.processes.length]!);
      await process.ready;
      if (process.hasEnded) this.refuse('the probe process did not start');
      else this.processes.push(process);
    } catch (error) {
      this.refuse(`the probe process did not start: ${(error as Error).message}`);
    }
  }

  private refuse(failure: string): void {
    for (const { onStart } of this.queue.splice(0)) onStart({ outcome: Promise.resolve({ failure }) });
  }
}
