import { existsSync, type FSWatcher, statSync, watch } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from '../../log/logger.js';
import type { SubagentOptions } from '../agent.js';
import { DEFAULT_MASTER, routeTo } from '../run.js';
import { DEFAULT_MEMORY_MB, PluginProcess } from './plugin-process.js';

/** An editor saves a file in several steps. */
const SETTLE_MS = 100;

export interface StandaloneSettings {
  readonly path: string;
  readonly options: SubagentOptions;
  readonly address: string | undefined;
  readonly stateDir: string | undefined;
  readonly watch: boolean;
}

/** Runs a plugin until a signal stops it, or, unless it is watched, until it fails. Gives the exit status. */
export async function runStandalone(
  { path, options, address = DEFAULT_MASTER, stateDir, watch: isWatched }: StandaloneSettings,
  log: Logger,
): Promise<number> {
  // A bad address is reported before anything starts.
  routeTo(address);
  const order = { path, folder: process.cwd(), options, address, stateDir, memoryMb: DEFAULT_MEMORY_MB };
  const stopRequested = new Promise<'stop'>((done) =>
    ['SIGTERM', 'SIGINT'].forEach((signal) => process.on(signal, () => done('stop'))),
  );
  const sources = isWatched ? new SourceWatcher(resolve(path)) : undefined;
  for (;;) {
    const plugin = new PluginProcess(order, log, {
      loaded: (file) => sources?.add(dirname(file)),
      ready: () => log.info('registered'),
    });
    const interrupted = Promise.race([stopRequested, ...(sources ? [sources.changed()] : [])]);
    const failure = await Promise.race([plugin.ended, interrupted.then(() => undefined)]);
    if (failure) log.error(`the plugin ${failure}${sources ? '; it starts again when a file changes' : ''}`);
    if (failure && !sources) return 1;
    await plugin.stop();
    if ((await interrupted) === 'stop') return 0;
    await delay(SETTLE_MS);
    log.info('a file changed: restarting');
  }
}

/** Watches folders, not files, since editors replace a file when they save it. */
class SourceWatcher {
  private readonly watchers = new Map<string, FSWatcher>();
  private onChange: (() => void) | undefined;

  constructor(entry: string) {
    this.add(statSync(entry, { throwIfNoEntry: false })?.isDirectory() ? entry : dirname(entry));
  }

  add(folder: string): void {
    if (this.watchers.has(folder) || !existsSync(folder)) return;
    const watcher = watch(folder, (_, file) => /^[^.#].*\.[cm]?[jt]s$/.test(file ?? '') && this.onChange?.());
    this.watchers.set(
      folder,
      watcher.on('error', () => this.watchers.delete(folder)),
    );
  }

  changed(): Promise<void> {
    return new Promise((done) => (this.onChange = done));
  }
}
