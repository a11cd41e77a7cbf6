import { isDeepStrictEqual } from 'node:util';
import { formatOid, type Oid, oidsEqual } from '../../../protocol/oid.js';
import type { Mib } from '../../../protocol/smi/mib.js';
import type { MibNode } from '../../../protocol/smi/node.js';
import type { Value, Varbind } from '../../../protocol/value.js';
import { obtain } from '../../util/collections.js';
import { hasFleetingRows, movesByItself, namesItsRow, rowName } from './objects.js';
import type { Snapshot } from './snapshot.js';

/** One value of snmpd's, and what agentxd has in its place. An `index` is found at the column that names the row. */
export type Difference =
  | { readonly kind: 'missing'; readonly before: Varbind; readonly after?: undefined }
  | { readonly kind: 'type' | 'value' | 'index'; readonly before: Varbind; readonly after: Varbind };

/** For each row definition, the index that each of snmpd's rows has under agentxd. A row that is gone has none. */
type Moves = Map<MibNode, Map<string, Oid | undefined>>;

export function findDifferences(mib: Mib, before: Snapshot, after: Snapshot): Difference[] {
  const moves = findMoves(mib, before, after);
  const samples = new Map([...after.values()].map((varbind) => [mib.nearest(varbind.name), varbind]));
  const counterpart = (name: Oid, node: MibNode | undefined): Varbind | undefined => {
    if (node?.kind !== 'column') return after.get(formatOid(name));
    if (hasFleetingRows(node)) return samples.get(node);
    const [rows, index] = [moves.get(node.row!), formatOid(name.slice(node.oid.length))];
    if (!rows?.has(index)) return after.get(formatOid(name));
    const moved = rows.get(index);
    return moved && after.get(formatOid([...node.oid, ...moved]));
  };

  return [...before.values()].flatMap((old): Difference | [] => {
    const node = mib.nearest(old.name);
    const next = counterpart(old.name, node);
    if (!next) return { kind: 'missing', before: old };
    const pair = { before: old, after: next };
    if (old.value.type !== next.value.type) return { kind: 'type', ...pair };
    if (hasFleetingRows(node)) return [];
    if (!oidsEqual(old.name, next.name)) {
      if (namesItsRow(node)) return { kind: 'index', ...pair };
      if (old.value.data === old.name.at(-1) && next.value.data === next.name.at(-1)) return [];
    }
    return movesByItself(node, old.value) || isSame(old.value, next.value) ? [] : { kind: 'value', ...pair };
  });
}

/** Those of the second reading that the first had too. A value that either agent changed between them moves. */
export function lasting(first: readonly Difference[], second: readonly Difference[]): Difference[] {
  const earlier = new Map(first.map((difference) => [formatOid(difference.before.name), difference]));
  return second.filter(({ kind, before, after }) => {
    const then = earlier.get(formatOid(before.name));
    if (then?.kind !== kind) return false;
    return kind !== 'value' || (isSame(then.before.value, before.value) && isSame(then.after!.value, after.value));
  });
}

function findMoves(mib: Mib, before: Snapshot, after: Snapshot): Moves {
  const [oldRows, newRows] = [namedRows(mib, before), namedRows(mib, after)];
  const moves: Moves = new Map();
  for (const [column, oldByName] of oldRows) {
    const newByName = newRows.get(column) ?? new Map<string, Oid[]>();
    const known = new Set([...newByName].flatMap(([name, rows]) => (oldByName.has(name) ? rows.map(formatOid) : [])));
    const rows = obtain(moves, column.row!, () => new Map());
    for (const [name, indexes] of oldByName) {
      // Rows may share a name, as processors do. Those that kept their index are matched first.
      const others = newByName.get(name) ?? [];
      const free = others.filter((index) => !indexes.some((old) => oidsEqual(old, index)));
      for (const index of indexes.filter((old) => !others.some((other) => oidsEqual(old, other)))) {
        // A row whose name is gone was renamed, unless its index went to another of snmpd's rows.
        if (free.length > 0 || known.has(formatOid(index))) rows.set(formatOid(index), free.shift());
      }
    }
  }
  return moves;
}

function namedRows(mib: Mib, snapshot: Snapshot): Map<MibNode, Map<string, Oid[]>> {
  const columns = new Map<MibNode, Map<string, Oid[]>>();
  for (const varbind of snapshot.values()) {
    const column = mib.nearest(varbind.name);
    if (!column || !namesItsRow(column)) continue;
    const byName = obtain(columns, column, () => new Map<string, Oid[]>());
    obtain(byName, rowName(column, varbind), () => []).push(varbind.name.slice(column.oid.length));
  }
  return columns;
}

function isSame({ data: a }: Value, { data: b }: Value): boolean {
  return a instanceof Uint8Array && b instanceof Uint8Array ? Buffer.compare(a, b) === 0 : isDeepStrictEqual(a, b);
}
