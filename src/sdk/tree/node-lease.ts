import { justAfter, type Oid } from '../../../protocol/oid.js';
import { CellWriter } from '../../../protocol/snmp/cells.js';
import { isException, type Varbind } from '../../../protocol/value.js';
import type { Lease } from '../../shared/backend.js';

export interface NodeLease extends Lease {
  /** Of its cells. */
  readonly count: number;
}

/** Shared, as no lease is written across a wait. */
export const leaseWriter = new CellWriter();

export function finishLease(end: Oid, lifeMs: number): NodeLease {
  return { cells: leaseWriter.finish(), count: leaseWriter.count, end, lifeMs };
}

/** The answer to a search that ends at `end`, as a lease. Nothing is read ahead for it. */
export function leaseOfAnswer(found: readonly Varbind[], end: Oid, lifeMs: number): NodeLease {
  leaseWriter.reset();
  for (const varbind of found) if (!isException(varbind.value)) leaseWriter.addVarbind(varbind);
  const last = found.at(-1)!;
  return finishLease(isException(last.value) ? end : justAfter(last.name), lifeMs);
}

export function aged({ cells, count, end, lifeMs }: NodeLease, ms: number): NodeLease {
  return { cells, count, end, lifeMs: Math.max(lifeMs - ms, 0) };
}

/** Nothing may lie between the two. They stay apart where the shorter life would cost the other most of its own. */
export function joinLeases(first: NodeLease, second: NodeLease | undefined): NodeLease {
  if (!second) return first;
  const lifeMs = Math.min(first.lifeMs, second.lifeMs);
  if (first.count > 0 && 2 * lifeMs < Math.max(first.lifeMs, second.lifeMs)) return first;
  const cells = first.count === 0 ? second.cells : Buffer.concat([first.cells, second.cells]);
  return { cells, count: first.count + second.count, end: second.end, lifeMs };
}
