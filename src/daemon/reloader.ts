import { loadForHost } from '../config/host-checks.js';
import type { Config, ConfigSources, LoadedConfig } from '../config/load.js';
import { formatOrigin, type Problem } from '../config/section.js';
import type { LogOutput } from '../log/output.js';
import { errorStack, UserError } from '../util/errors.js';
import type { Daemon } from './daemon.js';
import type { ServiceManager } from './service-manager.js';

export interface ReloadOutcome {
  readonly problems: readonly Problem[];
  /** Absent when the new configuration is in force. */
  readonly failure?: string;
}

export interface ConfigurationStatus {
  readonly files: readonly string[];
  readonly loadedAt: string;
  /** Present while the files on disk have been refused. */
  readonly reloadFailure?: string;
}

/** Reads the configuration, at start and again on request, one reload at a time. */
export class Reloader {
  status: ConfigurationStatus = { files: [], loadedAt: '' };
  private running: { readonly daemon: Daemon; readonly firstConfig: Config } | undefined;
  private last: Promise<unknown> = Promise.resolve();
  /** One that has not begun, and so serves everyone who asks until it does. */
  private queued: Promise<ReloadOutcome> | undefined;

  constructor(
    private readonly sources: ConfigSources,
    private readonly manager: ServiceManager,
    private readonly log: LogOutput,
  ) {}

  /** Reloads that are asked for meanwhile wait for it. */
  start(startDaemon: (config: Config) => Promise<Daemon>): Promise<Daemon> {
    const starting = this.read().then(async (loaded) => {
      const firstConfig = usable(loaded);
      this.running = { daemon: await startDaemon(firstConfig), firstConfig };
      this.status = { files: loaded.files, loadedAt: new Date().toISOString() };
      return this.running.daemon;
    });
    this.last = starting.catch(() => {});
    return starting;
  }

  /** Never rejects. */
  reload(): Promise<ReloadOutcome> {
    this.last = this.queued ??= this.last.then(() => {
      this.queued = undefined;
      return this.manager.whileReloading(() => this.reloadNow());
    });
    return this.queued;
  }

  /** Lets a reload that has begun finish, and refuses later ones. */
  async stop(): Promise<void> {
    this.running = undefined;
    await this.last;
  }

  private async reloadNow(): Promise<ReloadOutcome> {
    const { running, log } = this;
    if (!running) return { problems: [], failure: 'not reloaded, as the daemon is stopping' };
    log.reopen();
    let problems: readonly Problem[] = [];
    try {
      const loaded = await this.read(running.firstConfig);
      ({ problems } = loaded);
      await running.daemon.reload(usable(loaded));
      this.status = { files: loaded.files, loadedAt: new Date().toISOString() };
      log.info('reloaded');
      return { problems };
    } catch (error) {
      const failure = `not reloaded, so the old configuration stays in force: ${errorStack(error)}`;
      this.status = { ...this.status, reloadFailure: failure };
      log.error(failure);
      return { problems, failure };
    }
  }

  private async read(firstConfig?: Config): Promise<LoadedConfig> {
    const loaded = await loadForHost(this.sources, firstConfig);
    this.log.info(loaded.files.length > 0 ? `read ${loaded.files.join(', ')}` : 'read no configuration file');
    for (const { severity, origin, message } of loaded.problems)
      this.log[severity === 'error' ? 'error' : 'warn'](`${formatOrigin(origin)}: ${message}`);
    return loaded;
  }
}

function usable({ config, problems }: LoadedConfig): Config {
  const first = problems.find(({ severity }) => severity === 'error');
  if (first) throw new UserError(`the configuration has errors, the first at ${formatOrigin(first.origin)}`);
  return config;
}
