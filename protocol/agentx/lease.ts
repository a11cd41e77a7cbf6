/**
 * Leases over AgentX. The master sets Flag.lease on a GetNext or GetBulk to our SDK. A Response with that flag has one
 * varbind for each range: its name is the end of the lease, and its Opaque value the life in ms and then the cells.
 * Either end may be an earlier release, which neither sets nor reads the flag.
 */
import type { Oid } from '../oid.js';
import { Type, type Varbind } from '../value.js';

const LIFE_OCTETS = 4;
const MAX_LIFE_MS = 0xffff_ffff;

/** All that a subagent has from the start of a search up to `end`. The master answers from it without asking again. */
export interface Lease {
  /** Varbinds in order, encoded as in an SNMP message. */
  readonly cells: Uint8Array;
  /** Exclusive. It may lie past the end of the search, as the master uses only what the registry gives that subagent. */
  readonly end: Oid;
  /** After this, only walks that are in the middle of it go on with it. */
  readonly lifeMs: number;
}

export function leaseVarbind({ cells, end, lifeMs }: Lease): Varbind {
  const data = Buffer.allocUnsafe(LIFE_OCTETS + cells.length);
  data.writeUInt32BE(Math.min(Math.floor(lifeMs), MAX_LIFE_MS));
  data.set(cells, LIFE_OCTETS);
  return { name: end, value: { type: Type.Opaque, data } };
}

/** Undefined if it is none. The cells are copied, so that holding them does not hold all that was read with them. */
export function leaseIn({ name, value: { type, data } }: Varbind): Lease | undefined {
  if (type !== Type.Opaque || data.length < LIFE_OCTETS) return undefined;
  const lifeMs = ((data[0]! << 24) | (data[1]! << 16) | (data[2]! << 8) | data[3]!) >>> 0;
  return { cells: new Uint8Array(data.subarray(LIFE_OCTETS)), end: name, lifeMs };
}
