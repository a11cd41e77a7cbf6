import { justAfter, type Oid } from '../../../protocol/oid.js';
import { CellWriter } from '../../../protocol/snmp/cells.js';
import { isException, type Varbind } from '../../../protocol/value.js';
import type { Lease } from '../../shared/backend.js';

const writer = new CellWriter();

/** The answer to a search that ends at `end`, as a lease. Nothing is read ahead for it. */
export function leaseOfAnswer(found: readonly Varbind[], end: Oid, lifeMs: number): Lease {
  writer.reset();
  for (const varbind of found) if (!isException(varbind.value)) writer.addVarbind(varbind);
  const last = found.at(-1)!;
  return { cells: writer.finish(), end: isException(last.value) ? end : justAfter(last.name), lifeMs };
}
