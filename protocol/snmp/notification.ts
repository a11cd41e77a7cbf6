import type { Oid } from '../oid.js';
import { Type, type Varbind } from '../value.js';

/** The names that open every notification (RFC 3416 §4.2.6). */
export const SYS_UP_TIME: Oid = [1, 3, 6, 1, 2, 1, 1, 3, 0];
export const SNMP_TRAP_OID: Oid = [1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0];

export function uptimeVarbind(ticks: number): Varbind {
  return { name: SYS_UP_TIME, value: { type: Type.TimeTicks, data: ticks } };
}

export function trapOidVarbind(trap: Oid): Varbind {
  return { name: SNMP_TRAP_OID, value: { type: Type.ObjectIdentifier, data: trap } };
}
