import { setTimeout as sleep } from 'node:timers/promises';
import { splitHelperCommand } from '../../programs/command-line.js';
import type { Journal } from '../../programs/journal.js';
import { CannotStart, checkProgram } from '../../programs/program-check.js';
import { timeoutMessage } from '../../programs/run.js';
import { within } from '../../programs/within.js';
import type { PassSettings } from '../settings.js';
import { Helper, HelperFault } from './helper.js';
import type { PassRequest, Transport } from './protocol.js';

const FIRST_PAUSE_MS = 250;
const LAST_PAUSE_MS = 30_000;

/** pass_persist: a helper is started by the first request, and replaced after a fault, with a growing pause. */
export class Persistent implements Transport {
  private readonly argv: readonly string[];
  private helper: Helper | undefined;
  private starting: Promise<unknown> = Promise.resolve();
  private discarded: Helper | undefined;
  private pauseMs = 0;
  private restartAt = 0;
  private isClosed = false;

  constructor(
    private readonly settings: PassSettings,
    private readonly journal: Journal,
  ) {
    this.argv = splitHelperCommand(settings.commandLine);
    try {
      checkProgram(this.argv[0]);
    } catch (error) {
      this.complain(error);
    }
  }

  async ask(request: PassRequest): ReturnType<Transport['ask']> {
    const pauseLeftMs = this.restartAt - performance.now();
    if (pauseLeftMs > FIRST_PAUSE_MS || this.discarded?.isAlive) return 'failed';
    if (pauseLeftMs > 0) await sleep(pauseLeftMs);
    const since = performance.now();
    const inTime = async <T>(work: Promise<T>): Promise<T> => {
      const result = await within(since + this.settings.timeoutMs - performance.now(), work);
      if (result === undefined) throw new HelperFault('timed out', timeoutMessage(this.settings));
      return result;
    };
    try {
      const helper = await this.greet((candidate) => inTime(candidate.ping().then(() => candidate)));
      const lines = await inTime(helper.ask(request));
      this.pauseMs = 0;
      this.journal.record(since, 'answered', true);
      return lines;
    } catch (error) {
      if (this.isClosed) return 'failed';
      const outcome = this.complain(error);
      this.journal.record(since, outcome, false);
      await this.discard();
      this.pauseMs = Math.min(2 * this.pauseMs || FIRST_PAUSE_MS, LAST_PAUSE_MS);
      this.restartAt = performance.now() + this.pauseMs;
      return outcome === 'timed out' ? outcome : 'failed';
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.starting;
    await this.helper?.stop();
  }

  /** A helper that has ended or gone astray since its last good answer costs no request: some exit when idle. */
  private async greet(ping: (helper: Helper) => Promise<Helper>): Promise<Helper> {
    try {
      if (this.helper) return await ping(this.helper);
    } catch (error) {
      if (this.isClosed || this.complain(error) === 'timed out') throw error;
      await this.discard();
    }
    if (this.isClosed) throw new HelperFault('exited', 'was stopped');
    const started = Helper.start(this.argv, this.settings, this.journal).then((helper) => (this.helper = helper));
    this.starting = started.catch(() => undefined);
    return ping(await started);
  }

  /** Its pipes go with it, and with them any late answer. */
  private async discard(): Promise<void> {
    await this.helper?.kill();
    [this.discarded, this.helper] = [this.helper, undefined];
  }

  private complain(error: unknown): HelperFault['outcome'] | 'not started' {
    if (!(error instanceof HelperFault || error instanceof CannotStart)) throw error;
    this.journal.complain(error instanceof HelperFault ? error.outcome : error.message, error.message);
    return error instanceof HelperFault ? error.outcome : 'not started';
  }
}
