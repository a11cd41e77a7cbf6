import type { Logger } from '../../log/logger.js';
import { errorMessage } from '../../util/errors.js';

const PROBE_INTERVAL_MS = 5000;

/** Whether a target answers. One failed request may be due to one slow value, so only a failed probe says that it does not. */
export class Health {
  /** Why it is down. */
  problem: string | undefined;
  private isProbing = false;
  private hasAnsweredSinceProbe = false;
  private isStopped = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly label: string,
    private readonly probe: () => Promise<unknown>,
    private readonly log: Logger,
  ) {}

  answered(): void {
    if (this.problem) this.log.info(`${this.label} answers again`);
    this.problem = undefined;
    this.hasAnsweredSinceProbe = true;
  }

  /** Probes, and goes on doing so for as long as the target is down. */
  check(): void {
    if (this.isProbing || this.isStopped) return;
    this.isProbing = true;
    this.hasAnsweredSinceProbe = false;
    clearTimeout(this.timer);
    this.probe()
      .then(
        () => this.answered(),
        (error) => this.failed(errorMessage(error)),
      )
      .finally(() => (this.isProbing = false));
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private failed(problem: string): void {
    if (this.isStopped) return;
    this.timer = setTimeout(() => this.check(), PROBE_INTERVAL_MS).unref();
    // The probe may have been lost just before the target came back.
    if (this.hasAnsweredSinceProbe) return;
    if (!this.problem) this.log.warn(`${this.label} is down, so walks from outside step over it: ${problem}`);
    this.problem = problem;
  }
}
