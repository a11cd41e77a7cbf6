import { setImmediate } from 'node:timers/promises';
import { compareOids, type Oid } from '../../../protocol/oid.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { BackendRequest } from '../../shared/backend.js';
import type { Awaitable } from '../../shared/objects/definitions.js';
import type { Fields } from '../../shared/objects/row-index.js';
import type { TableShape } from '../../shared/objects/table-shape.js';
import { andThen, type MaybeAsync, repeat, settle } from '../../util/maybe-async.js';
import { sweepLater } from '../../util/sweeper.js';
import { keyOrReport, ROWS_PER_TURN, type RowSource, SortedRows } from './rows.js';

/** A walk that has been silent for this long is over. */
const WALK_PAUSE_MS = 3000;
/** The slowest pace at which a walk can pass through a lease at the master, and still find its rows here. */
const MS_PER_LEASED_CELL = 25;
const MAX_WALKS = 256;
const MAX_HELD_SNAPSHOTS = 8;
/** A load may never end, as when a server has stopped answering, so no request joins one that is older. */
const STUCK_LOAD_MS = 60_000;

export type GivenRows = Iterable<Fields> | AsyncIterable<Fields>;

/** SNMP has no notion of a walk: a request is taken to continue one when it starts from a cell just given out. */
interface WalkMark {
  readonly rows: SortedRows;
  readonly first: Oid;
  readonly last: Oid;
  readonly until: number;
  /** Any number of walks may be in a lease, so the mark at its end is not used up. The latest hides those before it. */
  readonly endsLease: boolean;
}

interface Load {
  readonly transactionId: number;
  rows: MaybeAsync<SortedRows>;
  /** Until when requests use it. */
  expiry: number;
}

/** Rows from a function: cached, shared by requests that overlap, and held for as long as a walk uses them. */
export class SnapshotSource implements RowSource {
  private latest: Load | undefined;
  /** Counts the Sets, since a load from before one is of no use after it. */
  private version = 0;
  private marks: WalkMark[] = [];

  constructor(
    protected readonly shape: TableShape,
    private readonly produce: () => Awaitable<GivenRows>,
    private readonly cacheMs: () => number,
    private readonly faults: RepeatFilter,
  ) {}

  open({ transactionId }: BackendRequest, resumeAfter?: Oid): MaybeAsync<SortedRows> {
    const held = resumeAfter && this.resume(resumeAfter);
    if (held) return held;
    const { latest } = this;
    if (latest && (latest.transactionId === transactionId || performance.now() < latest.expiry)) return latest.rows;
    if (latest?.rows instanceof Promise) {
      this.faults.warn(
        `rows() of ${this.shape.label} has not finished in ${STUCK_LOAD_MS / 1000} s, so it is called again`,
      );
    }
    return this.load(transactionId);
  }

  walked(rows: SortedRows, first: Oid, last: Oid): void {
    this.note({ rows, first, last, until: performance.now() + WALK_PAUSE_MS, endsLease: false });
  }

  leasedUpTo(rows: SortedRows, end: Oid, cellCount: number): void {
    // A walk may enter the lease for as long as it is in force.
    const until = performance.now() + this.lifeOf(rows) + WALK_PAUSE_MS + cellCount * MS_PER_LEASED_CELL;
    this.note({ rows, first: end, last: end, until, endsLease: true });
  }

  /** How much longer new requests get these rows. */
  lifeOf(rows: SortedRows): number {
    return this.latest?.rows === rows ? Math.max(this.latest.expiry - performance.now(), 0) : 0;
  }

  invalidate(): void {
    this.version++;
    this.latest = undefined;
    this.marks = [];
  }

  /** Whether the request would be given rows that are there already. */
  protected isCached({ transactionId }: BackendRequest): boolean {
    const { latest } = this;
    if (!latest || latest.rows instanceof Promise) return false;
    return latest.transactionId === transactionId || performance.now() < latest.expiry;
  }

  private note(added: WalkMark): void {
    const { marks } = this;
    const isAnother = !marks.some((mark) => mark.rows === added.rows);
    if (isAnother && new Set(marks.map((mark) => mark.rows)).size >= MAX_HELD_SNAPSHOTS) {
      this.marks = marks.filter((mark) => mark.rows !== marks[0]!.rows);
    }
    if (this.marks.push(added) > MAX_WALKS) this.marks.shift();
    sweepLater(this.sweep);
  }

  private resume(cell: Oid): SortedRows | undefined {
    const at = this.marks.findLastIndex(
      ({ first, last }) => compareOids(first, cell) <= 0 && compareOids(cell, last) <= 0,
    );
    const mark = this.marks[at];
    if (mark && !mark.endsLease) this.marks.splice(at, 1);
    return mark && performance.now() < mark.until ? mark.rows : undefined;
  }

  private load(transactionId: number): MaybeAsync<SortedRows> {
    const load: Load = {
      transactionId,
      rows: andThen(settle(this.produce()), (rows) => (isStream(rows) ? this.indexStream(rows) : this.index(rows))),
      expiry: performance.now() + STUCK_LOAD_MS,
    };
    const { version } = this;
    const finish = (rows: SortedRows): void => {
      // One that was given up was only slow, and the next may be no faster.
      if (version === this.version && this.latest?.rows instanceof Promise) this.latest = load;
      load.rows = rows;
      load.expiry = performance.now() + this.cacheMs();
      sweepLater(this.sweep);
    };
    const discard = (): void => {
      if (this.latest === load) this.latest = undefined;
    };
    this.latest = load;
    if (load.rows instanceof Promise) load.rows.then(finish, discard);
    else finish(load.rows);
    return load.rows;
  }

  /** Copies every row before it first gives way, so that later changes by the plugin do not show. */
  private index(given: Iterable<Fields>): MaybeAsync<SortedRows> {
    const copies = Array.from(given, (row) => this.shape.copyRow(row));
    const rows = new SortedRows();
    let done = 0;
    const indexSome = (): MaybeAsync<boolean> => {
      for (const row of copies.slice(done, (done += ROWS_PER_TURN))) this.add(rows, row);
      return done < copies.length && setImmediate(true);
    };
    return andThen(repeat(indexSome), () => rows);
  }

  private async indexStream(given: AsyncIterable<Fields>): Promise<SortedRows> {
    const rows = new SortedRows();
    let done = 0;
    for await (const row of given) {
      this.add(rows, this.shape.copyRow(row));
      if (++done % ROWS_PER_TURN === 0) await setImmediate();
    }
    return rows;
  }

  private add({ byKey }: SortedRows, row: Fields): void {
    const { shape, faults } = this;
    const key = keyOrReport(shape, row, faults);
    if (!key) return;
    const sizeBefore = byKey.size;
    byKey.set(key, row);
    if (byKey.size > sizeBefore) return;
    faults.warn(
      `${shape.label} has two rows with the index ${key.join('.')}; the later one is used`,
      `${shape.label} twice`,
    );
  }

  /** Frees the rows of a table that nobody is reading. Tells whether it still holds any. */
  private readonly sweep = (now: number): boolean => {
    this.marks = this.marks.filter(({ until }) => now < until);
    const expiry = this.latest && !(this.latest.rows instanceof Promise) ? this.latest.expiry : Infinity;
    if (expiry <= now) this.latest = undefined;
    return this.marks.length > 0 || (expiry > now && expiry < Infinity);
  };
}

function isStream(rows: GivenRows): rows is AsyncIterable<Fields> {
  return Symbol.asyncIterator in Object(rows);
}
