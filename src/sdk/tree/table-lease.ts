import { compareOids, isWithin, justAfter, minOid, type Oid, subtreeEnd } from '../../../protocol/oid.js';
import { type Stem, stemOf } from '../../../protocol/snmp/cells.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { Search } from '../../shared/backend.js';
import type { TableShape } from '../../shared/objects/table-shape.js';
import { andThen, type MaybeAsync, settle } from '../../util/maybe-async.js';
import { encodeCell, type TreeNode } from './node.js';
import { finishLease, leaseWriter as writer, type NodeLease } from './node-lease.js';
import type { SortedRows } from './rows.js';
import type { SnapshotSource } from './snapshot-source.js';

/** A lease ends with the cell that takes it past this. */
const MAX_LEASE_BYTES = 64 * 1024;
/** Up to this, the rest of a table costs less than being asked for it. */
const SMALL_TABLE_CELLS = 128;

export interface LeaseRules {
  readonly isForWalksOnly: boolean;
  /** Whether the result of a function cell may be leased. */
  readonly cacheCells: boolean;
}

/** Leases for a table whose rows do not change once they are loaded. */
export function leasing(
  shape: TableShape,
  source: SnapshotSource,
  faults: RepeatFilter,
  { isForWalksOnly, cacheCells }: LeaseRules,
): NonNullable<TreeNode['lease']> {
  const { columns, entry } = shape;
  const stems: Stem[] = [];

  /** Gives the last name written if it stops early. Only among the first `asked` cells may a function be called. */
  const write = ({ byKey }: SortedRows, { start, include, end, count }: Search, asked: number): Oid | undefined => {
    let lastStem: Stem | undefined;
    let lastKey: Oid = [];
    let everyRow: ReturnType<typeof byKey.slice> | undefined;
    for (const column of columns) {
      const startsHere = isWithin(start, column.oid);
      if (!startsHere && compareOids(column.oid, start) < 0) continue;
      if (compareOids(column.oid, end) >= 0) break;
      const endKey = isWithin(end, column.oid) ? shape.keyIn(end) : undefined;
      const stem = (stems[column.id] ??= stemOf(column.oid));
      const { name } = column;
      let rows = startsHere
        ? byKey.slice(shape.keyIn(start), include, count)
        : (everyRow ??= byKey.slice([], true, count));
      for (let i = 0; i < rows.length; i++) {
        const { key, value: row } = rows[i]!;
        if (endKey && compareOids(key, endKey) >= 0) return undefined;
        let cell = row[name];
        if (typeof cell === 'function' && writer.count < asked) cell = resultAtHand(cell as () => unknown);
        if (typeof cell === 'function' || writer.count >= count || writer.length >= MAX_LEASE_BYTES)
          return lastStem ? [...lastStem.oid, ...lastKey] : start;
        const value = encodeCell(faults, name, column, cell, key);
        if (value) writer.add((lastStem = stem), (lastKey = key), value);
        if (i === count - 1) [rows, i] = [byKey.slice(key, false, count), -1];
      }
    }
    return undefined;
  };

  return (search, ahead, request): MaybeAsync<NodeLease | undefined> => {
    const { start } = search;
    const isCell = start.length > entry.length + 1 && isWithin(start, entry);
    return andThen(source.open(request, isCell ? start : undefined), (rows) => {
      writer.reset();
      const isSmall = rows.byKey.size * columns.length <= SMALL_TABLE_CELLS;
      const count = Math.max(search.count, isSmall ? SMALL_TABLE_CELLS : ahead);
      const last = write(rows, { ...search, count }, cacheCells ? search.count : 0);
      if (last && writer.count === 0) return void source.walked(rows, start, start);
      const end = minOid(last ? justAfter(last) : subtreeEnd(shape.root), search.end);
      if (last) source.leasedUpTo(rows, end, writer.count);
      return finishLease(end, isForWalksOnly ? 0 : source.lifeOf(rows));
    });
  };
}

/** Gives the function back if it waits or fails. The ordinary search then calls it again, and deals with that. */
function resultAtHand(cell: () => unknown): unknown {
  try {
    const result = settle(cell());
    if (!(result instanceof Promise)) return result;
    result.catch(() => {});
  } catch {
    // Reported by the second call.
  }
  return cell;
}
