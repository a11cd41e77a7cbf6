import type { Logger } from 'agentxd';

const QUIET_MS = 60_000;
const MAX_QUOTED_BYTES = 300;

/** One row of `agentxd status`. It holds no arguments, which may be secrets. */
export type ScriptStatus = {
  readonly directive: string;
  readonly name: string;
  readonly runs: number;
  readonly failures: number;
  readonly lastRunAt?: string;
  readonly durationMs?: number;
  readonly outcome?: string;
};

/** What the operator learns of one script: its last run, and each kind of trouble once. */
export class Journal {
  private readonly loggedAt = new Map<string, number>();
  private runs = 0;
  private failures = 0;
  private last: { readonly startedAt: number; readonly durationMs: number; readonly outcome: string } | undefined;

  constructor(
    private readonly log: Logger,
    public directive: string,
    private readonly name: string,
  ) {}

  /** A cause is logged again only if a minute has passed and the script has worked since. */
  complain(cause: string, message: string): void {
    if (this.loggedAt.has(cause)) return;
    this.loggedAt.set(cause, performance.now());
    this.log.warn(`${this.directive} ${this.name}: ${message}`);
  }

  passOnErrorOutput(chunk: Buffer): void {
    const text = chunk.toString('utf8', 0, MAX_QUOTED_BYTES).trim();
    if (text !== '') this.complain('stderr', `printed on standard error: ${JSON.stringify(text)}`);
  }

  /** `since` is from performance.now(). */
  record(since: number, outcome: string, hasWorked: boolean): void {
    const now = performance.now();
    const durationMs = Math.round(now - since);
    this.last = { startedAt: Date.now() - durationMs, durationMs, outcome };
    this.runs++;
    if (!hasWorked) this.failures++;
    else for (const [cause, time] of this.loggedAt) if (since - time > QUIET_MS) this.loggedAt.delete(cause);
  }

  status(): ScriptStatus {
    const { directive, name, runs, failures, last } = this;
    const lastRunAt = last && new Date(last.startedAt).toISOString();
    return { directive, name, runs, failures, lastRunAt, durationMs: last?.durationMs, outcome: last?.outcome };
  }
}
