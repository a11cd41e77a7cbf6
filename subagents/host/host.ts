import type { Agent, Logger, Registration, Row, TableDefinition } from 'agentxd';
import type { DaemonLink } from '../bundled.js';
import { cached } from './cached.js';
import { HostFiles } from './files.js';
import type { HostSettings } from './settings.js';

const MAX_LOGGED_CAUSES = 1000;

/** What the host MIBs share: the settings, the files under /proc and /sys, and the cache time. */
export class Host {
  readonly files: HostFiles;
  private readonly logged = new Set<string>();

  /** `root` is the folder that holds proc and sys. */
  constructor(
    private readonly daemon: Pick<DaemonLink<HostSettings>, 'settings' | 'onChange'>,
    private readonly log: Logger,
    root = '',
  ) {
    this.files = new HostFiles(root, (path, code) =>
      this.warnOnce(`cannot read ${path} (${code}), so what it holds is left out`, path.replaceAll(/\d+/g, '')),
    );
  }

  get settings(): HostSettings {
    return this.daemon.settings;
  }

  /** Called after a reload that has changed the settings. */
  onChange(listener: () => void): void {
    this.daemon.onChange(listener);
  }

  /** Whether `-I` leaves this module of snmpd on. */
  isOn(module: string): boolean {
    return this.settings.modules.includes(module);
  }

  /** Runs `load` only when asked, at most once in the cache time. Callers that overlap share one run. */
  cached<T>(load: () => T): () => T {
    return cached(load, () => this.settings.cacheMs);
  }

  /** A read-only table that follows the cache time. */
  table<const T extends TableDefinition>(
    agent: Agent,
    definition: T,
    rows: () => Iterable<Row<T>> | Promise<Iterable<Row<T>>>,
  ): Registration {
    const { daemon } = this;
    return agent.table<TableDefinition, Row<TableDefinition>>(definition, {
      rows: rows as () => Iterable<never>,
      get cacheMs() {
        return daemon.settings.cacheMs;
      },
    });
  }

  /** Give a `cause` when the message varies but the reason stays the same. */
  warnOnce(message: string, cause: string = message): void {
    if (this.logged.has(cause) || this.logged.size >= MAX_LOGGED_CAUSES) return;
    this.logged.add(cause);
    this.log.warn(message);
  }
}
