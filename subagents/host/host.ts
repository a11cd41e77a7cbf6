import type {
  Agent,
  Cell,
  Logger,
  Registration,
  Row,
  RowChange,
  RowIndex,
  ScalarDefinition,
  SetHandlers,
  TableDefinition,
} from 'agentxd';
import type { DaemonLink, WorkerState } from '../bundled.js';
import { CacheTime, type Reading } from './cache-time.js';
import { type Cached, cached } from './cached.js';
import { HostFiles } from './files.js';
import type { HostSettings, StoredIndexes } from './settings.js';
import type { Soon } from './slices.js';

const MAX_LOGGED_CAUSES = 1000;
/** A short agentXTimeout, meant for other subagents, must not cut off the reading of a very large table. */
export const READ_TIMEOUT_MS = 30_000;

/** By the names of their scalars. */
export type Values = Record<string, Cell<ScalarDefinition>>;

/** What the host MIBs share: the settings, the files under /proc and /sys, and the cache time. */
export class Host {
  readonly files: HostFiles;
  /** As the thread found them when it started. */
  readonly stored: StoredIndexes;
  private readonly logged = new Set<string>();
  private readonly cacheTimes: Partial<Record<Reading, CacheTime>> = {};
  private readonly made = new Map<unknown, unknown>();

  /** `root` is the folder that holds proc and sys. */
  constructor(
    private readonly daemon: Pick<DaemonLink<HostSettings>, 'settings' | 'onChange'> & {
      readonly state?: WorkerState<StoredIndexes>;
    },
    private readonly log: Logger,
    root = '',
  ) {
    this.stored = daemon.state?.value ?? {};
    this.files = new HostFiles(root, (path, code) =>
      this.warnOnce(`cannot read ${path} (${code}), so what it holds is left out`, path.replaceAll(/\d+/g, '')),
    );
  }

  get settings(): HostSettings {
    return this.daemon.settings;
  }

  /** Keeps one kind of index for the next start. */
  store(change: StoredIndexes): void {
    this.save(change).catch((error: Error) => {
      this.warnOnce(`the indexes of ${Object.keys(change).join()} may change at the next start: ${error.message}`);
    });
  }

  /** Resolves once it is on disk. */
  async save(change: StoredIndexes): Promise<void> {
    await this.daemon.state?.save(change);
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
  cached<T>(load: () => T, reading?: Reading): Cached<T> {
    if (!reading) return cached(load, () => this.settings.cacheMs);
    const time = this.cacheTime(reading);
    return cached(
      () => (time.noteLoad(), load()),
      () => time.lifeMs(),
    );
  }

  cacheTime(reading: Reading): CacheTime {
    return (this.cacheTimes[reading] ??= new CacheTime(() => this.settings.cacheMs));
  }

  /** The one thing that `create` makes for this host, so that several MIBs can use one reader. */
  shared<T>(create: (host: Host) => T): T {
    if (!this.made.has(create)) this.made.set(create, create(this));
    return this.made.get(create) as T;
  }

  /** A table that follows the cache time. When its rows come from a cached `source`, they expire with it. */
  table<const T extends TableDefinition>(
    agent: Agent,
    definition: T,
    rows: () => Soon<Iterable<Row<T>> | AsyncIterable<Row<T>>>,
    source?: Pick<Cached<unknown>, 'remainingMs'>,
    handlers?: SetHandlers<RowChange<T>> & { find?(index: RowIndex<T>): Soon<Row<T> | undefined> },
  ): Registration {
    const { daemon } = this;
    return agent.table<TableDefinition, Row<TableDefinition>>(definition, {
      ...(handlers as SetHandlers<unknown>),
      rows: rows as () => Iterable<never>,
      timeoutMs: READ_TIMEOUT_MS,
      cacheCells: true,
      get cacheMs() {
        // Rows cannot be called back when a manager shortens the time of their source.
        return Math.min(source?.remainingMs() ?? Infinity, daemon.settings.cacheMs);
      },
    });
  }

  /** Scalars that are worked out together from a cached `source`, and expire with it. */
  scalars(
    agent: Agent,
    definitions: readonly (ScalarDefinition & { readonly name: string })[],
    values: () => Values,
    source: Cached<unknown>,
  ): Registration {
    return agent.scalars<Record<string, ScalarDefinition>>(
      Object.fromEntries(definitions.map((each) => [each.name, each])),
      {
        values,
        get cacheMs() {
          return source.remainingMs();
        },
      },
    );
  }

  /** Give a `cause` when the message varies but the reason stays the same. */
  warnOnce(message: string, cause: string = message): void {
    if (this.logged.has(cause) || this.logged.size >= MAX_LOGGED_CAUSES) return;
    this.logged.add(cause);
    this.log.warn(message);
  }
}
