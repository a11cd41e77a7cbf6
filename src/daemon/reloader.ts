import type { Problem } from '../config/section.js';
import type { LogOutput } from '../log/output.js';
import { errorStack, UserError } from '../util/errors.js';
import { formatOrigin } from '../util/origin.js';
import type { Daemon } from './daemon.js';
import type { Feature } from './feature.js';
import type { ServiceManager } from './service-manager.js';
import type { Config, ConfigSources, LoadedConfig } from './settings/config.js';
import { readForHost } from './settings/read.js';

export interface ReloadOutcome {
  readonly problems: readonly Problem[];
  /** Absent when the new configuration is in force. */
  readonly failure?: string;
}

export interface ConfigurationStatus {
  readonly files: readonly string[];
  readonly loadedAt: string;
  /** The bad lines that the daemon runs without. */
  readonly skipped: readonly { readonly place: string; readonly problem: string }[];
  /** Present while the files on disk have been refused. */
  readonly reloadFailure?: string;
}

/** `key` is the same when the line has only moved. */
type BadLine = Problem & { readonly key: string };

/** Reads the configuration, at start and again on request, one reload at a time. */
export class Reloader {
  private inForce: Omit<ConfigurationStatus, 'skipped'> = { files: [], loadedAt: '' };
  private skipped: BadLine[] = [];
  private running: { readonly daemon: Daemon; readonly firstConfig: Config } | undefined;
  private last: Promise<unknown> = Promise.resolve();
  /** One that has not begun, and so serves everyone who asks until it does. */
  private queued: Promise<ReloadOutcome> | undefined;

  constructor(
    private readonly features: readonly Feature[],
    private readonly sources: ConfigSources,
    private readonly manager: ServiceManager,
    private readonly log: LogOutput,
  ) {}

  get status(): ConfigurationStatus {
    const skipped = this.stillSkipped().map(({ origin, message }) => ({
      place: formatOrigin(origin),
      problem: message,
    }));
    return { ...this.inForce, skipped };
  }

  /** Reloads that are asked for meanwhile wait for it. */
  start(startDaemon: (config: Config) => Promise<Daemon>): Promise<Daemon> {
    const starting = this.read().then(async (loaded) => {
      const { config: firstConfig, problems } = loaded;
      this.logProblems(problems);
      const fatal = problems.find(({ severity }) => severity === 'fatal');
      if (fatal)
        throw new UserError(
          `the configuration has errors that cannot be skipped, the first at ${formatOrigin(fatal.origin)}`,
        );
      this.running = { daemon: await startDaemon(firstConfig), firstConfig };
      this.accept(loaded);
      if (this.skipped.length > 0) this.log.warn('what has an error is skipped; agentxd status lists those lines');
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
      const known = new Set(this.stillSkipped().map(({ key }) => key));
      const fresh = badLinesOf(loaded).filter(({ severity, key }) => severity === 'fatal' || !known.has(key));
      this.logProblems([...problems.filter(({ severity }) => severity === 'warning'), ...fresh]);
      if (fresh[0]) throw new UserError(`the configuration has errors, the first at ${formatOrigin(fresh[0].origin)}`);
      await running.daemon.reload(loaded.config);
      this.accept(loaded);
      log.info('reloaded');
      return { problems };
    } catch (error) {
      const failure = `not reloaded, so the old configuration stays in force: ${errorStack(error)}`;
      this.inForce = { ...this.inForce, reloadFailure: failure };
      log.error(failure);
      return { problems, failure };
    }
  }

  private async read(firstConfig?: Config): Promise<LoadedConfig> {
    const loaded = await readForHost(this.features, this.sources, firstConfig);
    this.log.info(loaded.files.length > 0 ? `read ${loaded.files.join(', ')}` : 'read no configuration file');
    return loaded;
  }

  private logProblems(problems: readonly Problem[]): void {
    for (const { severity, origin, message } of problems) {
      const line = `${formatOrigin(origin)}: ${message}`;
      this.log[severity === 'warning' ? 'warn' : 'error'](line);
    }
  }

  private accept(loaded: LoadedConfig): void {
    this.inForce = { files: loaded.files, loadedAt: new Date().toISOString() };
    this.skipped = badLinesOf(loaded);
  }

  private stillSkipped(): BadLine[] {
    return this.skipped.filter(({ hasPassed }) => !hasPassed?.());
  }
}

function badLinesOf({ problems, textAt }: LoadedConfig): BadLine[] {
  return problems
    .filter(({ severity }) => severity !== 'warning')
    .map((problem) => ({
      ...problem,
      key: `${problem.origin.file}\n${textAt(problem.origin)?.trim() ?? problem.message}`,
    }));
}
