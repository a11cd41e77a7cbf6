import { compareOids, isWithin, type Oid } from '../../../protocol/oid.js';
import { NO_SUCH_INSTANCE, NO_SUCH_OBJECT, type Value, type Varbind } from '../../../protocol/value.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { BackendRequest, Search } from '../../shared/backend.js';
import type { Column, TableShape } from '../../shared/objects/table-shape.js';
import { andThen, type MaybeAsync, repeat } from '../../util/maybe-async.js';
import { type Assignment, readCell, type Step, type TreeNode } from './node.js';
import type { Rows, RowSource } from './rows.js';
import { SnapshotSource } from './snapshot-source.js';
import { leasing } from './table-lease.js';
import type { TableWriter } from './table-writer.js';

export class TableNode implements TreeNode {
  readonly root: Oid;
  readonly label: string;
  readonly lease: TreeNode['lease'];

  constructor(
    private readonly shape: TableShape,
    private readonly source: RowSource,
    private readonly writer: TableWriter,
    private readonly faults: RepeatFilter,
    private readonly caching: { readonly cacheMs?: number; readonly cacheCells?: boolean } = {},
  ) {
    this.root = shape.root;
    this.label = shape.label;
    this.lease =
      source instanceof SnapshotSource
        ? leasing(shape, source, faults, {
            isForWalksOnly: writer.changesLater,
            cacheCells: caching.cacheCells ?? false,
          })
        : undefined;
  }

  get reuseMs(): number | undefined {
    return this.lease || this.writer.changesLater ? 0 : this.caching.cacheMs;
  }

  get(name: Oid, request: BackendRequest): MaybeAsync<Value> {
    const column = this.shape.columnOf(name);
    if (!column) return NO_SUCH_OBJECT;
    const { source } = this;
    const key = this.shape.keyIn(name);
    const row = source.rowFor ? source.rowFor(request, key) : andThen(source.open(request), (rows) => rows.find(key));
    const value = andThen(row, (found) => found && readCell(this.faults, column.name, column, found[column.name], key));
    return andThen(value, (found) => found ?? NO_SUCH_INSTANCE);
  }

  next(search: Search, found: Varbind[], request: BackendRequest): MaybeAsync<void> {
    const { start, end } = search;
    const { columns, entry } = this.shape;
    let at = columns.findIndex(({ oid }) => compareOids(oid, start) > 0 || isWithin(start, oid));
    const hasMore = (): boolean =>
      at < columns.length && found.length < search.count && compareOids(columns[at]!.oid, end) < 0;
    if (at < 0 || !hasMore()) return;
    const foundBefore = found.length;
    const isCell = start.length > entry.length + 1 && isWithin(start, entry);
    return andThen(this.source.open(request, isCell ? start : undefined), (rows) => {
      const scanned = repeat(() => andThen(this.scanColumn(rows, columns[at++]!, search, found), hasMore));
      return andThen(scanned, () => {
        if (found.length > foundBefore) this.source.walked?.(rows, found[foundBefore]!.name, found.at(-1)!.name);
      });
    });
  }

  test(assignments: readonly Assignment[], request: BackendRequest): Promise<Step[]> {
    return this.writer.test(assignments, request);
  }

  private scanColumn(rows: Rows, column: Column, search: Search, found: Varbind[]): MaybeAsync<void> {
    const startsHere = isWithin(search.start, column.oid);
    const endKey = isWithin(search.end, column.oid) ? this.shape.keyIn(search.end) : undefined;
    const take = (key: Oid, value: Value | undefined): boolean => {
      if (value) found.push({ name: [...column.oid, ...key], value });
      return found.length < search.count;
    };
    return rows.scan(startsHere ? this.shape.keyIn(search.start) : [], search.include || !startsHere, (key, row) => {
      if (endKey && compareOids(key, endKey) >= 0) return false;
      const value = readCell(this.faults, column.name, column, row[column.name], key);
      return value instanceof Promise ? value.then((settled) => take(key, settled)) : take(key, value);
    });
  }
}
