import { type ChildProcess, spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { fileURLToPath } from 'node:url';
import type { Logger, LogLevel } from '../../log/logger.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import { childEnvironment } from '../../os/child-environment.js';
import { isDebuggerWanted, NO_DEBUGGER_FLAG } from '../../os/no-debugger.js';
import type { PluginFile } from '../../state/plugin-file.js';
import { waitAtMost } from '../../util/deadline.js';
import { AGENTX_FD, CONTROL_FD, HEARTBEAT_MS, type LaunchOrder, parseLogLine, Signal, STORE_FD } from './messages.js';
import { readLines } from './read-lines.js';
import { serveStore } from './store-channel.js';

export const DEFAULT_MEMORY_MB = 1024;
const MAX_MISSED_HEARTBEATS = 10;
export const STOP_TIMEOUT_MS = 3000;
/** The last words of a process may arrive after its exit, and something that it started may keep its pipes open. */
const LAST_WORDS_MS = 500;
const CHILD = fileURLToPath(new URL('child.js', import.meta.url));

export interface ProcessEvents {
  /** Hands over the private AgentX channel. */
  connected?(stream: Duplex): void;
  ready?(): void;
  loaded?(file: string): void;
}

/** One run of a plugin, in a process group of its own. */
export class PluginProcess {
  /** Resolves with how it ended, once nothing of it is left. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;
  private readonly control: Duplex | undefined;
  private readonly storeWritten: (() => Promise<void>) | undefined;
  private hasExited = false;
  private missedHeartbeats = 0;
  private verdict: string | undefined;

  constructor(
    order: Omit<LaunchOrder, 'parentPid' | 'store'>,
    private readonly log: Logger,
    events: ProcessEvents,
    /** The store that this process writes for the plugin, as it has just been read. */
    store?: { readonly file: PluginFile; readonly content: Buffer | undefined },
  ) {
    const flags = ['--enable-source-maps', `--max-old-space-size=${order.memoryMb}`];
    if (!isDebuggerWanted()) flags.push(NO_DEBUGGER_FLAG);
    // The name is there for ps to show.
    this.child = spawn(process.execPath, [...flags, CHILD, order.name ?? order.path], {
      stdio: ['ignore', 'pipe', 'pipe', 'pipe', 'pipe', store ? 'pipe' : 'ignore'],
      detached: true,
      env: childEnvironment(),
    });
    this.ended = this.watch();
    if (this.child.pid === undefined) return;
    this.control = this.child.stdio[CONTROL_FD] as Duplex;
    this.listen(this.control, events);
    const stored = store && { path: store.file.path, content: store.content?.toString('base64') };
    this.control.write(`${JSON.stringify({ ...order, store: stored, parentPid: process.pid })}\n`);
    const onAbuse = (): void => this.kill('was killed because it misused the channel of its store');
    if (store) this.storeWritten = serveStore(this.child.stdio.at(STORE_FD) as Duplex, store.file, onAbuse);
    const channel = (this.child.stdio[AGENTX_FD] as Duplex).on('error', () => {});
    if (events.connected) events.connected(channel);
    else channel.resume();
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  async stop(): Promise<void> {
    this.control?.end();
    await waitAtMost(STOP_TIMEOUT_MS, this.ended);
    this.kill('did not stop when asked');
    await this.ended;
  }

  kill(verdict: string): void {
    if (this.hasExited) return;
    this.verdict ??= verdict;
    this.killGroup();
  }

  private listen(control: Duplex, events: ProcessEvents): void {
    const floods = new RepeatFilter(this.log);
    const onDropped = (): void => floods.warn('prints too fast; some of its lines are dropped');
    const logAt = (level: LogLevel) => (line: string) => {
      const record = parseLogLine(line) ?? { level, message: line };
      if (record.message.trim() !== '') this.log[record.level](record.message);
    };
    readLines(this.child.stdout!, logAt('info'), onDropped);
    readLines(this.child.stderr!, logAt('warn'), onDropped);
    const onSignal = (line: string): void => {
      this.missedHeartbeats = 0;
      if (line === Signal.ready) events.ready?.();
      else if (line.startsWith(Signal.loaded)) events.loaded?.(line.slice(Signal.loaded.length));
    };
    readLines(control, onSignal, onDropped);
  }

  private async watch(): Promise<string> {
    const { child } = this;
    // Counting ticks, not time, keeps a pause of this process from being blamed on the plugin.
    const monitor = setInterval(() => {
      if (++this.missedHeartbeats <= MAX_MISSED_HEARTBEATS) return;
      this.kill(`was killed because it was stuck for ${(MAX_MISSED_HEARTBEATS * HEARTBEAT_MS) / 1000} s`);
    }, HEARTBEAT_MS);
    const closed = new Promise((resolve) => child.once('close', resolve));
    const outcome = await new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(`could not be started (${error.message})`));
      child.once('exit', (code, signal) => resolve(signal ? `was ended by ${signal}` : `exited with status ${code}`));
    });
    clearInterval(monitor);
    this.killGroup();
    this.hasExited = true;
    await waitAtMost(LAST_WORDS_MS, closed);
    for (const stream of child.stdio ?? []) stream?.destroy();
    await this.storeWritten?.();
    return this.verdict ?? outcome;
  }

  private killGroup(): void {
    try {
      if (this.child.pid !== undefined) process.kill(-this.child.pid, 'SIGKILL');
    } catch {
      // Nothing of the group is left.
    }
  }
}
