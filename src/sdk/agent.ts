import type { Logger } from '../log/logger.js';
import type {
  Access,
  Awaitable,
  Cell,
  ColumnValues,
  Given,
  NotificationDefinition,
  NotificationValues,
  Received,
  ReceivedRow,
  Row,
  RowIndex,
  RowKey,
  ScalarDefinition,
  Syntax,
  TableDefinition,
} from '../shared/objects/definitions.js';
import type { SubtreeChange, TypedValue } from '../shared/objects/plain-varbind.js';
import type { MustReturn, NoMissingObject, NoUnknownColumn, SetOnlyIfWritable, WithKeys } from './compile-checks.js';

/** The `key=value` words of the `subagent` line. */
export type SubagentOptions = Readonly<Record<string, string | undefined>>;

export interface Subagent {
  readonly name: string;
  /** Runs once. What it declares is registered again after every reconnect. */
  setup(agent: Agent, options: SubagentOptions): Awaitable<void>;
}

/** What a plugin declares its objects on. */
export interface Agent {
  readonly log: Logger;
  /** Aborted when the plugin stops. */
  readonly signal: AbortSignal;
  /** What outlives the plugin's process. All contexts share it. */
  readonly store: Store;

  scalar<const S extends ScalarDefinition, A extends Access = Access, const Result extends Answer<S> = Answer<S>>(
    definition: S & { readonly access?: A },
    handlers: MustReturn<Given<S>, Result> &
      Omit<ScalarHandlers<S>, 'get' | keyof SetHandlers<never>> &
      SetHandlers<Received<S>> &
      SetOnlyIfWritable<A>,
  ): Registration;

  /** Read-only scalars whose values come from one call. */
  scalars<const D extends ScalarDefinitions>(definitions: D, handlers: ScalarsHandlers<D>): Registration;

  /** A table whose rows come from a function or a cursor. */
  table<const T extends TableDefinition, R extends Row<T>, Column extends string = string>(
    definition: T & { readonly columns: WithKeys<Column> },
    handlers: NoUnknownColumn<Column, keyof Row<T>, R> & TableHandlers<T, R>,
  ): Registration;

  /** A table that holds its own rows. */
  liveTable<const T extends TableDefinition>(definition: T, options?: LiveTableOptions<T>): LiveTable<T>;

  /** A TestAndIncr scalar that keeps its own value (RFC 2579). */
  spinLock(definition: ScalarDefinition & { readonly type: 'TestAndIncr' }, options?: RegionOptions): Registration;

  /** Anything that is neither scalar nor table. */
  subtree(oid: string, handlers: SubtreeHandlers): Registration;

  /** Resolves to whether the master accepted it. It never rejects: a failure is logged. */
  notify<const N extends NotificationDefinition, Wanted extends string = string>(
    definition: N & { readonly objects?: WithKeys<Wanted> } & NoMissingObject<Wanted, never>,
  ): Promise<boolean>;
  /** Resolves to whether the master accepted it. It never rejects: a failure is logged. */
  notify<const N extends NotificationDefinition, Wanted extends string = string, Has extends PropertyKey = string>(
    definition: N & { readonly objects?: WithKeys<Wanted> },
    values: (NoMissingObject<Wanted, Has> & NotificationValues<N> & WithKeys<Has>) | undefined,
  ): Promise<boolean>;

  /** Adds a row to the master's sysORTable. */
  capabilities(oid: string, description: string): Registration;

  /** Reserves an index value of a shared table: one never used before (the default), any free one, or a given one. */
  allocateIndex<const S extends Syntax & { readonly oid: string }>(
    index: S,
    which?: 'new' | 'any' | { readonly value: Given<S> },
  ): Promise<Registration & { readonly value: Received<S> }>;

  /** The same agent, for objects in a named context. */
  context(name: string): Agent;

  /** The master's sysUpTime in hundredths of a second, for TimeStamp objects. */
  uptime(): number;

  /** Runs when the plugin stops, which waits for it. */
  onStop(cleanup: () => Awaitable<void>): void;
}

/** Values are JSON data, Uint8Array, bigint and Date. Keys that start with a dot are those of stored tables. */
export interface Store {
  /** A copy of what was last stored. `T` is not checked. */
  get<T = unknown>(key: string): T | undefined;
  /** Resolves once the value would survive a power cut. If it rejects, nothing has changed. */
  set(key: string, value: unknown): Promise<void>;
  /** Resolves and rejects as `set` does. */
  delete(key: string): Promise<void>;
}

export interface Registration {
  /** Takes it back. Calling it again does nothing. */
  remove(): void;
}

export interface RegionOptions {
  /** 1 to 255; the lowest wins among subagents that register the same OID. Defaults to 127. */
  readonly priority?: number;
  /** The least that the master waits for an answer: whole seconds on the wire, 255 at most. */
  readonly timeoutMs?: number;
}

/** The phases of a Set. Every `test` of a request passes before any `set` runs. */
export interface SetHandlers<Change> {
  /** Refuses a change by throwing a `SetError`. The definition's type, range, size and enums are already checked. */
  test?(change: Change): Awaitable<unknown>;
  /** Applies the change. Where only trying can tell, it may refuse with a `SetError`; any other error is commitFailed. */
  set?(change: Change): Awaitable<unknown>;
  /** Takes back a `set` that had succeeded, when another part of the request fails. Defaults to setting the old state. */
  undo?(change: Change): Awaitable<unknown>;
  /** Runs once the whole request has succeeded: the place for what cannot be undone. */
  done?(change: Change): Awaitable<unknown>;
}

export interface ScalarHandlers<S extends Syntax> extends RegionOptions, SetHandlers<Received<S>> {
  /** Undefined or null answers noSuchInstance. */
  get(): Answer<S>;
  /** How long the master may reuse what a walk has read. Defaults to 0. */
  readonly cacheMs?: number;
}

type Answer<S extends Syntax> = Awaitable<Given<S> | undefined | null>;

type ScalarDefinitions = Readonly<Record<string, ScalarDefinition>>;

export interface ScalarsHandlers<D extends ScalarDefinitions> extends RegionOptions {
  /** Under the keys of the definitions. Requests that overlap share one call. */
  values(): Awaitable<{ readonly [Name in keyof D]?: Cell<D[Name]> }>;
  /** How long one result is used. Defaults to 0. */
  readonly cacheMs?: number;
}

/** What one Set request does to one row. */
export type RowChange<T extends TableDefinition> = {
  readonly index: RowIndex<T>;
  /** The columns that the request names. */
  readonly values: ColumnValues<T>;
} & (
  | { readonly action: 'create'; readonly before: undefined; readonly after: ReceivedRow<T> }
  | { readonly action: 'update'; readonly before: ReceivedRow<T>; readonly after: ReceivedRow<T> }
  | { readonly action: 'destroy'; readonly before: ReceivedRow<T>; readonly after: undefined }
);

export interface TableOptions<T extends TableDefinition> extends RegionOptions, SetHandlers<RowChange<T>> {
  /** The columns that a row needs to become active. Defaults to the read-create ones that have no default. */
  readonly required?: readonly (keyof T['columns'] & string)[];
}

/** The usual kinds are named too, since the compiler then explains a misfit in a few lines. */
type RowsOf<R> = R[] | Generator<R, unknown> | AsyncGenerator<R, unknown> | Iterable<R> | AsyncIterable<R>;

export type TableHandlers<T extends TableDefinition, R = Row<T>> = TableOptions<T> &
  (
    | {
        /** Every row, in any order. Requests that overlap share one call, and a walk keeps the rows it began with. */
        rows(): Promise<RowsOf<R>> | Awaitable<RowsOf<R>>;
        /** How long one result is used. Defaults to 0. */
        readonly cacheMs?: number;
        /** Lets the master use the result of a function cell for as long as the rows. */
        readonly cacheCells?: boolean;
        /** One row, for a Get that finds no rows cached. */
        find?(index: RowIndex<T>): Awaitable<R | undefined>;
        readonly cursor?: undefined;
      }
    | {
        /** The rows at and after `from` (all, if undefined) in index order. Only as many as needed are taken. */
        cursor(from: RowIndex<T> | undefined): RowsOf<R>;
        /** One row, where that is cheaper than opening the cursor. */
        find?(index: RowIndex<T>): Awaitable<R | undefined>;
        /** How long the master may reuse what a walk has read. Defaults to 0. */
        readonly cacheMs?: number;
        readonly rows?: undefined;
      }
  );

export interface LiveTableOptions<T extends TableDefinition> extends TableOptions<T> {
  /** Lets managers change the rows. Giving `set` or `stored` does so too. */
  readonly writable?: boolean;
  /** Keeps what managers set in `agent.store`, but for volatile rows. `put` leaves those cells as they are. */
  readonly stored?: boolean;
  /** Registers each row by itself, so that other subagents can serve other rows of the table. */
  readonly shared?: boolean;
}

export interface LiveTable<T extends TableDefinition> extends Registration, Iterable<Row<T>> {
  readonly size: number;
  /** Adds the row, or replaces the one with its index. */
  put(row: Row<T>): void;
  get(key: RowKey<T>): Row<T> | undefined;
  delete(key: RowKey<T>): boolean;
}

/** OIDs are whole and dotted, with the leading dot. */
export interface SubtreeHandlers extends RegionOptions, SetHandlers<SubtreeChange> {
  /** Undefined answers noSuchInstance. `isWalk` says that a walk asks whether it starts with this very OID. */
  get(oid: string, isWalk: boolean): Awaitable<TypedValue | undefined | 'noSuchObject'>;
  /** The first instance after `oid`, or undefined when the subtree has no more. */
  next(oid: string): Awaitable<(TypedValue & { readonly oid: string }) | undefined>;
}
