import { constants } from 'node:os';
import type { Journal } from './journal.js';
import { type Account, ProcessGroup } from './process-group.js';
import { CannotStart, checkProgram } from './program-check.js';
import type { Slots } from './slots.js';
import { within } from './within.js';

/** How long the output may stay open after the program's exit before it counts as complete. */
const LATE_OUTPUT_MS = 2000;
/** snmpd sends a shell's output to a file, so it never waits for a job in the background. */
const LATE_SHELL_OUTPUT_MS = 20;
/** Of one script: runs that have answered, but left a job in the background that holds their output open. */
const MAX_LINGERING_RUNS = 8;

export interface RunLimits {
  readonly timeoutMs: number;
  readonly maxOutputBytes: number;
  readonly user?: Account;
}

export interface RunOrder extends RunLimits {
  /** A program's path and its arguments, or a command for /bin/sh. */
  readonly command: readonly string[] | string;
  readonly input?: string;
  /** Otherwise standard error goes to the log. */
  readonly mergesErrors: boolean;
}

export interface RunResult {
  readonly end: 'exited' | 'signalled' | 'timed out' | 'too much output' | 'not started' | 'cancelled';
  /** The exit code or the signal's number, and otherwise 0. */
  readonly code: number;
  /** Empty after a timeout, since half an answer would pass for a whole one. */
  readonly output: Buffer;
}

type Ending = Omit<RunResult, 'output'>;

export const TIMED_OUT: RunResult = { end: 'timed out', code: 0, output: Buffer.alloc(0) };
const CANCELLED: RunResult = { ...TIMED_OUT, end: 'cancelled' };

/** Runs one script's commands to their end, within its limits. The caller runs one at a time. */
export class Runner {
  /** How to cancel each run that still has a process, and when it is over. */
  private readonly active = new Map<() => void, Promise<void>>();
  private killed: ProcessGroup | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly slots: Slots,
  ) {}

  /** Logs what would keep the program from starting. */
  check(program: string | undefined): void {
    try {
      checkProgram(program);
    } catch (error) {
      this.notStarted(error);
    }
  }

  run(order: RunOrder): Promise<RunResult> {
    // One that is stuck in the kernel cannot be killed, and more of them would only pile up.
    if (this.killed && !this.killed.hasExited) return Promise.resolve(TIMED_OUT);
    const [cancelOldest] = this.active.keys();
    if (this.active.size > MAX_LINGERING_RUNS) cancelOldest!();
    return new Promise((deliver, reject) => {
      const cancellation = new AbortController();
      const cancel = (): void => cancellation.abort();
      const over = this.inSlot(order, cancellation.signal, deliver).catch(reject);
      this.active.set(
        cancel,
        over.finally(() => this.active.delete(cancel)),
      );
    });
  }

  /** Resolves when the processes are gone. */
  async cancel(): Promise<void> {
    for (const cancel of this.active.keys()) cancel();
    await Promise.all(this.active.values());
  }

  private async inSlot(order: RunOrder, signal: AbortSignal, deliver: (result: RunResult) => void): Promise<void> {
    const cancelled = new Promise<undefined>((resolve) => signal.addEventListener('abort', () => resolve(undefined)));
    const slot = this.slots.take();
    const giveBackSlot = (): void => void slot.then((giveBack) => giveBack());
    try {
      if (!(await Promise.race([slot, cancelled]))) return deliver(CANCELLED);
      const since = performance.now();
      const report = (result: RunResult): void => {
        const { end, code } = result;
        const outcome = end === 'exited' ? `exit ${code}` : end === 'signalled' ? `signal ${code}` : end;
        this.journal.record(since, outcome, end === 'exited');
        giveBackSlot();
        deliver(result);
      };
      await this.supervise(order, cancelled, report).catch((error: unknown) => report(this.notStarted(error)));
    } finally {
      giveBackSlot();
    }
  }

  /** Outlasts `deliver` while a job in the background holds the output open: the limits apply to that job too. */
  private async supervise(
    order: RunOrder,
    cancelled: Promise<unknown>,
    deliver: (result: RunResult) => void,
  ): Promise<void> {
    const output = new BoundedOutput(order.maxOutputBytes);
    const group = await this.start(order, output);
    const deadline = performance.now() + order.timeoutMs;
    const interrupted = Promise.race([
      cancelled.then((): Ending => CANCELLED),
      output.overflowed.then((): Ending => ({ end: 'too much output', code: 0 })),
    ]);
    const inTime = async <T>(work: Promise<T>): Promise<T | Ending> =>
      (await within(deadline - performance.now(), Promise.race([interrupted, work]))) ?? TIMED_OUT;

    const exited = group.exited.then(async ({ code, signal }): Promise<Ending> => {
      const lateMs = typeof order.command === 'string' ? LATE_SHELL_OUTPUT_MS : LATE_OUTPUT_MS;
      await within(Math.min(lateMs, (deadline - performance.now()) / 2), group.outputEnded);
      return signal ? { end: 'signalled', code: constants.signals[signal] } : { end: 'exited', code: code! };
    });
    const ending = await inTime(exited);
    if (ending.end !== 'exited' && ending.end !== 'signalled') {
      await this.kill(group, ending, order);
      return deliver({ output: output.bytes(), ...ending });
    }
    deliver({ ...ending, output: output.bytes() });
    const rest = await inTime(group.outputEnded.then(() => 'ended' as const));
    if (rest === 'ended') group.release();
    else await this.kill(group, rest, order);
  }

  private async start({ command, user, input, mergesErrors }: RunOrder, output: BoundedOutput): Promise<ProcessGroup> {
    const group = await ProcessGroup.start({
      argv: typeof command === 'string' ? ['/bin/sh', '-c', command, 'sh'] : command,
      user,
      hasInput: Boolean(input),
      onOutput: (chunk) => output.add(chunk),
      onErrorOutput: mergesErrors ? undefined : (chunk) => this.journal.passOnErrorOutput(chunk),
    });
    group.input?.write(input, () => group.input?.destroy());
    return group;
  }

  private async kill(group: ProcessGroup, { end }: Ending, limits: RunLimits): Promise<void> {
    if (end === 'timed out') this.journal.complain(end, timeoutMessage(limits));
    if (end === 'too much output') this.journal.complain(end, overflowMessage(limits));
    await group.kill();
    this.killed = group;
  }

  private notStarted(error: unknown): RunResult {
    if (!(error instanceof CannotStart)) throw error;
    this.journal.complain(error.message, error.message);
    return { end: 'not started', code: 0, output: Buffer.from(error.output) };
  }
}

export function timeoutMessage({ timeoutMs }: RunLimits): string {
  return `timed out after ${timeoutMs / 1000} s and was killed; if it needs longer, raise -timeout`;
}

export function overflowMessage({ maxOutputBytes }: RunLimits): string {
  return `went over the output limit of ${maxOutputBytes} bytes and was killed; if it needs more, raise -maxOutput`;
}

class BoundedOutput {
  readonly overflowed: Promise<void>;
  private readonly chunks: Buffer[] = [];
  private onOverflow!: () => void;

  constructor(private room: number) {
    this.overflowed = new Promise((resolve) => (this.onOverflow = resolve));
  }

  add(chunk: Buffer): void {
    if (this.room > 0) this.chunks.push(chunk.subarray(0, this.room));
    this.room -= chunk.length;
    if (this.room < 0) this.onOverflow();
  }

  bytes(): Buffer {
    return Buffer.concat(this.chunks);
  }
}
