import { DecodeError } from '../../../protocol/decode-error.js';
import { compareOids, isWithin, minOid, type Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { Type, type Varbind } from '../../../protocol/value.js';
import { type Lease, RequestError } from '../../shared/backend.js';
import type { CursorSearch } from './cursor.js';
import { Fetch } from './fetch.js';
import { HeldLease } from './held-lease.js';
import type { Place } from './leases.js';
import { type Batch, type Operation, reportFault, type Scope } from './operation.js';
import type { Registry } from './registry.js';

/** Whether the manager asked for something in or above this region. If not, its walk may only have run over its end. */
export function isWalking({ cursor: { origin }, region: { subtree } }: CursorSearch): boolean {
  return isWithin(origin, subtree) || isWithin(subtree, origin);
}

/** Most requests of a poll ask for the cells right after the last answer. Those need no search. */
export function continueLastWalk(
  { leases }: Registry,
  scope: Scope,
  names: readonly Oid[],
  count: number,
  room: number,
): Varbind[] | undefined {
  const walk = leases.lastWalk;
  if (walk?.view !== scope.view || names.length !== 1 || count < 1 || scope.skipCounter64) return undefined;
  const { lease, first, stop } = walk;
  return lease.context === scope.context ? lease.takeAfter(names[0]!, count, first, stop, room) : undefined;
}

/** Moves the cursor on from a lease that is held already. Gives false if there is none for the search. */
export function takeFromLease(operation: Operation, search: CursorSearch): boolean {
  const { registry, scope } = operation;
  const now = performance.now();
  const place = registry.leases.find(search.region.backend, scope.context, search, now);
  if (!place) return false;
  const { unclaimed } = place.lease;
  place.lease.unclaimed = undefined;
  if (unclaimed) registry.leases.routines.needed(unclaimed, now);
  read(operation, search, place, now);
  return true;
}

/** Call it before the backend is asked. The result takes its answer. */
export function takeLeases(
  operation: Operation,
  { backend, request, items: searches }: Batch<CursorSearch>,
  readAhead: boolean,
): (leases: readonly Lease[]) => void {
  const held = operation.registry.leases;
  const { changes } = held;
  const keep = held.keeper(backend);
  return (leases) => {
    const now = performance.now();
    searches.forEach((search, position) => {
      const lease = hold(operation, search, leases[position], now, position);
      keep(lease);
      read(operation, search, { lease, position: 0 }, now);
    });
    // Nobody else's code is run unasked.
    if (searches[0]!.region.rank && leases[0]!.lifeMs > 0)
      held.routines.needed(new Fetch(backend, request, searches, readAhead), now);
    // Part of what was searched may have another owner by now.
    if (held.changes !== changes) held.lastWalk = undefined;
  };
}

function hold(
  operation: Operation,
  search: CursorSearch,
  lease: Lease | undefined,
  now: number,
  position: number,
): HeldLease {
  try {
    if (!lease) throw new DecodeError('there is none for one of the ranges');
    const held = new HeldLease(operation.scope.context, search, lease, now);
    // A built-in region's cells come from our own encoder.
    if (!search.region.rank) held.check();
    return held;
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    reportFault(operation, search.region.backend, 'gave a malformed lease', error.message);
    throw new RequestError(ErrorStatus.genErr, position);
  }
}

function read({ registry, scope }: Operation, search: CursorSearch, { lease, position }: Place, now: number): void {
  const { view, skipCounter64 } = scope;
  const { cursor, end } = search;
  const { found, wanted } = cursor;
  const { cells } = lease;
  const stop = compareOids(lease.end, end) <= 0 ? cells.count : lease.seek(end, true);
  const isFiltered = skipCounter64 || !view.hasExactWindows;
  let at = position;
  for (; at < stop && found.length < wanted; at++) {
    const cell = cells.at(at);
    if (isFiltered && ((skipCounter64 && cell.value.type === Type.Counter64) || !view.includes(cell.name)))
      cursor.skipped++;
    else found.push(cell);
  }
  cursor.lease = lease;
  registry.leases.lastWalk = isFiltered || !lease.isKept ? undefined : { lease, view, first: position, stop };
  if (at > position) {
    cursor.movePast(cells.at(at - 1).name);
    lease.noteGiven(position, at - 1, cursor.mark, cursor, now);
  }
  if (found.length >= wanted) return;
  // The backend knows a walk by the end of its lease. A new poll would start from a cell.
  cursor.moveTo(minOid(lease.end, end));
  if (at === position) cursor.emptySegments++;
}
