import type { Duplex } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { type Logger, loggerFrom } from '../../log/logger.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import type { LaunchOrder } from '../../sdk/plugin/messages.js';
import { PluginProcess, STOP_TIMEOUT_MS } from '../../sdk/plugin/plugin-process.js';
import type { PluginFile } from '../../state/plugin-file.js';
import { Backoff } from '../../util/backoff.js';
import { waitAtMost } from '../../util/deadline.js';
import { errorMessage } from '../../util/errors.js';

export type PluginOrder = Omit<LaunchOrder, 'parentPid' | 'address' | 'stateDir' | 'store'> & { readonly name: string };

export interface PluginStatus {
  readonly name: string;
  readonly state: 'starting' | 'running' | 'waiting';
  readonly pid: number | undefined;
  readonly restarts: number;
  readonly lastFailure: string | undefined;
}

/** Keeps one plugin running. */
export class Supervisor {
  /** Resolves when the first run is serving, or has failed. */
  readonly started: Promise<void>;
  private readonly finished: Promise<void>;
  private readonly stopping = new AbortController();
  private process: PluginProcess | undefined;
  private isReady = false;
  private restarts = 0;
  private lastFailure: string | undefined;

  constructor(
    readonly order: PluginOrder,
    private readonly storeFile: PluginFile,
    private readonly accept: (stream: Duplex) => void,
    daemonLog: Logger,
    /** An earlier version of the plugin, whose regions and files must be free first. */
    predecessor: Promise<unknown>,
  ) {
    const log = loggerFrom((level, message) => daemonLog[level](`${order.name}: ${message}`));
    let onStarted!: () => void;
    this.started = new Promise((resolve) => (onStarted = resolve));
    this.finished = predecessor.then(() => this.supervise(log, onStarted)).finally(onStarted);
  }

  get status(): PluginStatus {
    const { order, process, restarts, lastFailure } = this;
    const state = !process ? 'waiting' : this.isReady ? 'running' : 'starting';
    return { name: order.name, state, pid: process?.pid, restarts, lastFailure };
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.process?.stop();
    await this.finished;
  }

  private async supervise(log: Logger, onStarted: () => void): Promise<void> {
    const { signal } = this.stopping;
    const backoff = new Backoff();
    // A plugin that keeps failing says the same each time.
    const repeats = new RepeatFilter(log);
    const pluginLog = loggerFrom((level, message) =>
      level === 'error' ? repeats.error(message) : log[level](message),
    );
    for (; !signal.aborted; this.restarts++) {
      backoff.started();
      const outcome = await this.runOnce(pluginLog, onStarted);
      onStarted();
      if (signal.aborted) return;
      this.lastFailure = outcome;
      repeats.warn(`the plugin ${outcome}, and will be restarted`);
      await delay(backoff.nextDelayMs(), undefined, { signal }).catch(() => undefined);
    }
  }

  private async runOnce(log: Logger, onStarted: () => void): Promise<string> {
    try {
      this.isReady = false;
      const store = { file: this.storeFile, content: await this.storeFile.read() };
      if (this.stopping.signal.aborted) return 'was stopped';
      const process: PluginProcess = new PluginProcess(
        this.order,
        log,
        {
          connected: (stream) => {
            this.accept(stream);
            stream.once('close', () => void this.disconnected(process));
          },
          ready: () => {
            this.isReady = true;
            log.info(`the plugin is running, as process ${process.pid}`);
            onStarted();
          },
        },
        store,
      );
      this.process = process;
      return await process.ended;
    } catch (error) {
      return `could not be started (${errorMessage(error)})`;
    } finally {
      this.process = undefined;
    }
  }

  /** A private channel cannot be dialled again, so a process that outlives its own is of no use. */
  private async disconnected(process: PluginProcess): Promise<void> {
    await waitAtMost(STOP_TIMEOUT_MS, process.ended);
    process.kill('lost its AgentX channel');
  }
}
