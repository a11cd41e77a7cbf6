import { isEncodable, isWithin, type Oid, oidsEqual } from '../oid.js';
import { isException, Type, type Value, type Varbind } from '../value.js';
import { trapOidVarbind, uptimeVarbind } from './notification.js';
import { PduType, type TrapV1Pdu } from './pdu.js';

const SNMP_TRAPS: Oid = [1, 3, 6, 1, 6, 3, 1, 1, 5];
export const SNMP_TRAP_ENTERPRISE: Oid = [1, 3, 6, 1, 6, 3, 1, 1, 4, 3, 0];
const ENTERPRISE_SPECIFIC = 6;

/**
 * RFC 3584 §3.2 for an originator, from varbinds that start with sysUpTime.0 and snmpTrapOID.0.
 * Throws a RangeError that says why, if SNMPv1 cannot carry the notification.
 */
export function toV1Trap([uptime, trap, ...varbinds]: readonly Varbind[], agentAddress: Uint8Array): TrapV1Pdu {
  if (varbinds.some(({ value }) => value.type === Type.Counter64 || isException(value))) {
    throw new RangeError('it holds a Counter64 or an exception, which SNMPv1 does not have');
  }
  const enterprise = varbinds.find(({ name }) => oidsEqual(name, SNMP_TRAP_ENTERPRISE))?.value;
  return {
    type: PduType.TrapV1,
    ...identify(trap!.value.data as Oid, enterprise),
    agentAddress,
    timeStamp: uptime!.value.data as number,
    varbinds,
  };
}

function identify(trap: Oid, given: Value | undefined): Pick<TrapV1Pdu, 'enterprise' | 'genericTrap' | 'specificTrap'> {
  const last = trap.at(-1)!;
  if (trap.length === SNMP_TRAPS.length + 1 && isWithin(trap, SNMP_TRAPS) && last >= 1 && last <= ENTERPRISE_SPECIFIC) {
    const enterprise = given?.type === Type.ObjectIdentifier ? given.data : SNMP_TRAPS;
    return { enterprise, genericTrap: last - 1, specificTrap: 0 };
  }
  const enterprise = trap.slice(0, trap.at(-2) === 0 ? -2 : -1);
  if (!isEncodable(enterprise)) throw new RangeError('its OID is too short to give SNMPv1 an enterprise');
  return { enterprise, genericTrap: ENTERPRISE_SPECIFIC, specificTrap: last | 0 };
}

/** RFC 3584 §3.1 */
export function fromV1Trap({ enterprise, genericTrap, specificTrap, timeStamp, varbinds }: TrapV1Pdu): Varbind[] {
  const isSpecific = genericTrap === ENTERPRISE_SPECIFIC;
  const trap = isSpecific ? [...enterprise, 0, specificTrap >>> 0] : [...SNMP_TRAPS, (genericTrap + 1) >>> 0];
  return [uptimeVarbind(timeStamp), trapOidVarbind(trap), ...varbinds];
}
