import { isDeepStrictEqual } from 'node:util';
import type { Worker } from 'node:worker_threads';
import type { Oid } from '../../../protocol/oid.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import type { StateSection } from '../../state/store.js';
import { Backoff } from '../../util/backoff.js';
import { waitAtMost } from '../../util/deadline.js';
import { errorMessage, errorStack } from '../../util/errors.js';
import type { Core } from '../core.js';
import { openThread } from './open.js';
import { portStream } from './port-stream.js';
import type { FromWorker, ToWorker, WorkerOrder } from './worker-messages.js';

const STOP_TIMEOUT_MS = 3000;
const STATUS_TIMEOUT_MS = 1000;

/** A thread for bundled subagents that read the host or run scripts. It is restarted if it fails. */
export class BundledWorker<Settings> {
  /** Resolves when the thread is first serving, or has failed; at once while there is none. */
  started: Promise<void> = Promise.resolve();
  private worker: Worker | undefined;
  private settings: Settings | undefined;
  private restartTimer: NodeJS.Timeout | undefined;
  private isStopping = false;
  private readonly backoff = new Backoff();
  private readonly faults: RepeatFilter;
  private readonly statusWaiters = new Set<(status: unknown) => void>();

  constructor(
    private readonly name: string,
    /** A BundledModule. */
    private readonly module: URL,
    private readonly core: Pick<Core, 'master' | 'log'>,
    /** Makes the module's link a StatefulLink. */
    private readonly state?: StateSection<unknown>,
    /** Makes its regions built-in ones. */
    private readonly rankOf?: (subtree: Oid) => number,
  ) {
    this.faults = new RepeatFilter(core.log);
  }

  /** The first call starts the thread. Later ones reach its subagents without ending their sessions. */
  configure(settings: Settings): void {
    const previous = this.settings;
    this.settings = settings;
    if (previous === undefined) this.started = new Promise((resolve) => this.start(resolve));
    else if (!isDeepStrictEqual(previous, settings)) this.tell({ kind: 'settings', settings });
  }

  /** What the module's `provideStatus` gives; undefined if the thread does not answer. */
  async status(): Promise<unknown> {
    if (!this.worker) return undefined;
    let status: unknown;
    let waiter!: (reported: unknown) => void;
    const reported = new Promise((resolve) => this.statusWaiters.add((waiter = (given) => resolve((status = given)))));
    this.tell({ kind: 'status' });
    await waitAtMost(STATUS_TIMEOUT_MS, reported);
    this.statusWaiters.delete(waiter);
    return status;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    clearTimeout(this.restartTimer);
    const { worker } = this;
    if (!worker) return;
    this.tell({ kind: 'stop' });
    await waitAtMost(STOP_TIMEOUT_MS, new Promise((resolve) => worker.once('exit', resolve)));
    // Not awaited: a thread inside a hung system call cannot be ended.
    void worker.terminate();
  }

  private start(onStarted: () => void): void {
    const order: WorkerOrder = { settings: this.settings, stored: this.state?.value, isBuiltIn: !!this.rankOf };
    this.backoff.started();
    this.worker = openThread(this.module)
      .on('message', (message: FromWorker) => this.receive(message, onStarted))
      .on('error', (error) =>
        this.faults.error(`the ${this.name} thread failed, and will be restarted: ${errorStack(error)}`),
      )
      .on('exit', () => {
        this.worker = undefined;
        onStarted();
        if (!this.isStopping) this.restartTimer = setTimeout(() => this.start(onStarted), this.backoff.nextDelayMs());
      });
    this.worker.postMessage(order);
  }

  private receive(message: FromWorker, onStarted: () => void): void {
    if (message.kind === 'connect')
      this.core.master.accept(portStream(message.port), { transport: 'private', rankOf: this.rankOf });
    else if (message.kind === 'log') this.core.log[message.level](message.message);
    else if (message.kind === 'status') for (const waiter of this.statusWaiters) waiter(message.status);
    else if (message.kind === 'save') void this.save(message.id, message.value);
    else onStarted();
  }

  private async save(id: number, value: unknown): Promise<void> {
    // The answer is for the thread that asked, not for one that has replaced it.
    const { worker, state } = this;
    const answer = (failure?: string): void => worker?.postMessage({ kind: 'saved', id, failure } satisfies ToWorker);
    if (!state) return answer(`the ${this.name} thread has no section of the state`);
    await state.save(value).then(
      () => answer(),
      (error: unknown) => answer(errorMessage(error)),
    );
  }

  private tell(message: ToWorker): void {
    this.worker?.postMessage(message);
  }
}
