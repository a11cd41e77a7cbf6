import type { Host } from '../host.js';
import { fromHostText, perHost } from './common.js';
import { type Call, type CallName, type CallValue, type Outcome, perform } from './probe-calls.js';
import { ProbePool } from './probe-pool.js';

/** Half of the time that most managers wait for an answer. */
const DEADLINE_MS = 500;
export const OVERDUE: Outcome = { failure: `no answer in ${DEADLINE_MS / 1000} s` };
/** The thing has gone, or has nothing to tell now. */
const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ESRCH', 'ENODEV', 'ENXIO', 'ENODATA']);

export interface ProbeOptions {
  /** A hang is so unlikely that the call is not worth a process. */
  readonly isLocal?: boolean;
  /** Tells apart the things that have had this path, so that a new one does not wait for an old one. */
  readonly generation?: string;
}

/**
 * Makes system calls that may hang, and waits for none longer than the deadline. One that is overdue is not made again
 * until it returns, and meanwhile fails at once. Local calls take turns on a single thread of the pool; all others,
 * and local ones too while that thread is stuck, go to a process.
 */
class Prober {
  private readonly running = new Map<string, Promise<Outcome>>();
  private localTurn: Promise<unknown> = Promise.resolve();
  private isThreadTaken = false;
  private readonly pool = new ProbePool();

  constructor(private readonly host: Host) {}

  /** `path` is as for `HostFiles`. A failure is logged once. */
  probe<Name extends CallName>(
    name: Name,
    path: string,
    options: ProbeOptions = {},
  ): Promise<Outcome<CallValue<Name>>> {
    const key = `${name} ${options.generation} ${path}`;
    let outcome = this.running.get(key);
    if (!outcome) {
      const call = { name, path: Buffer.from(this.host.files.locate(path)).toString('latin1') };
      const onReturn = (): void => void this.running.delete(key);
      outcome = options.isLocal ? this.inThread(call, onReturn) : this.inProcess(call, onReturn);
      this.running.set(key, outcome);
      void outcome.then(({ failure }) => failure && this.report(path, failure));
    }
    return outcome as Promise<Outcome<CallValue<Name>>>;
  }

  private inThread(call: Call, onReturn: () => void): Promise<Outcome> {
    return new Promise((resolve) => {
      this.localTurn = this.localTurn.then(async () => {
        if (this.isThreadTaken) return resolve(this.inProcess(call, onReturn));
        this.isThreadTaken = true;
        const returned = perform(call).finally(() => {
          this.isThreadTaken = false;
          onReturn();
        });
        resolve(await withinDeadline(returned));
      });
    });
  }

  private async inProcess(call: Call, onReturn: () => void): Promise<Outcome> {
    const { outcome } = await this.pool.start(call);
    return withinDeadline(outcome.finally(onReturn));
  }

  private report(path: string, failure: string): void {
    if (ABSENT.has(failure)) return;
    // Processes and containers come and go under names that differ only in an ID.
    const place = path.replaceAll(/^\/proc\/\d+|[\da-f-]{12,}/g, '');
    const message = `cannot read ${fromHostText(path)} (${failure}), so it is left out for as long as that lasts`;
    this.host.warnOnce(message, `${failure} ${place}`);
  }
}

export const proberOf = perHost((host) => new Prober(host));

function withinDeadline(returned: Promise<Outcome>): Promise<Outcome> {
  return new Promise((resolve) => {
    // When this thread was the slow one, the answer is waiting, and is read before an immediate runs.
    const timer = setTimeout(() => setImmediate(resolve, OVERDUE), DEADLINE_MS);
    void returned.then(resolve).then(() => clearTimeout(timer));
  });
}
