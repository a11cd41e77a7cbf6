import type { Logger } from '../log/logger.js';
import { RepeatFilter } from '../log/repeat-filter.js';
import { errorMessage } from '../util/errors.js';
import { chooseSender, type NoticeSender } from './notice-sender.js';

/** One late ping is then no reason to be killed. */
const PINGS_PER_PERIOD = 3;

/** sd_notify(3). The messages go one at a time. */
export class ServiceManager {
  private readonly failures: RepeatFilter;
  private readonly waiting: string[][] = [];
  private sender: Promise<NoticeSender> | undefined;
  private sending: Promise<void> | undefined;
  private phase: 'starting' | 'ready' | 'stopping' = 'starting';

  constructor(log: Logger) {
    this.failures = new RepeatFilter(log);
  }

  ready(): void {
    this.phase = 'ready';
    this.send('READY=1');
    const { WATCHDOG_USEC: usec, WATCHDOG_PID: pid = process.pid } = process.env;
    if (!(Number(usec) > 0) || Number(pid) !== process.pid) return;
    // The timer runs on the thread that answers requests, which is what the watchdog is to vouch for.
    setInterval(() => this.send('WATCHDOG=1'), Math.min(Number(usec) / 1000 / PINGS_PER_PERIOD, 2 ** 31 - 1)).unref();
  }

  async whileReloading<T>(reload: () => Promise<T>): Promise<T> {
    if (this.phase === 'ready') this.send('RELOADING=1', `MONOTONIC_USEC=${process.hrtime.bigint() / 1000n}`);
    const outcome = await reload();
    if (this.phase === 'ready') this.send('READY=1');
    return outcome;
  }

  /** Resolves when systemd has been told. */
  async stopping(): Promise<void> {
    this.phase = 'stopping';
    this.send('STOPPING=1');
    await this.sending;
  }

  private send(...fields: string[]): void {
    if (!process.env.NOTIFY_SOCKET) return;
    // A newer message of a kind replaces one that still waits, which bounds the queue.
    const stale = this.waiting.findIndex((other) => other[0] === fields[0]);
    if (stale >= 0) this.waiting.splice(stale, 1);
    this.waiting.push(fields);
    this.sending ??= this.sendWaiting();
  }

  private async sendWaiting(): Promise<void> {
    const sendNotice = await (this.sender ??= chooseSender());
    for (let fields = this.waiting.shift(); fields; fields = this.waiting.shift()) {
      try {
        await sendNotice(fields);
      } catch (error) {
        this.failures.warn(`cannot tell systemd ${fields[0]}: ${errorMessage(error)}`, 'systemd-notify');
      }
    }
    this.sending = undefined;
  }
}
