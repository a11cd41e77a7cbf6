import { formatOid, type Oid } from '../../protocol/oid.js';
import { decodeOpaqueNumber } from '../../protocol/opaque-number.js';
import { oddityOf } from '../../protocol/snmp/odd-value.js';
import { Type, type Value, type Varbind as RawVarbind } from '../../protocol/value.js';
import type { Syntax } from '../sdk/definitions.js';
import { isSetError } from '../sdk/set-error.js';
import { toPlainVarbind } from '../sdk/tree/subtree.js';
import { fromWire } from '../sdk/values/from-wire.js';
import { checkSyntax, WIRE_TYPES } from '../sdk/values/syntax.js';
import { toOid, toWire } from '../sdk/values/to-wire.js';
import { errorMessage } from '../util/errors.js';
import type { Assignment, Varbind } from './types.js';

const EMPTY_TYPES = {
  [Type.Null]: 'Null',
  [Type.NoSuchObject]: 'NoSuchObject',
  [Type.NoSuchInstance]: 'NoSuchInstance',
  [Type.EndOfMibView]: 'EndOfMibView',
} as const;

export function toVarbind({ name, value }: RawVarbind): Varbind {
  const odd = oddityOf(value);
  if (odd?.isUnknown)
    return { oid: formatOid(name), type: 'Unknown', tag: odd.tag, value: Uint8Array.from(odd.content) };
  const number = value.type === Type.Opaque ? decodeOpaqueNumber(value.data)?.value : undefined;
  if (number !== undefined) return { ...toPlainVarbind({ name, value }), number } as Varbind;
  if (value.data === null) return { oid: formatOid(name), type: EMPTY_TYPES[value.type], value: null };
  // Some devices put an IPv6 address, or nothing, in an IpAddress.
  const isOdd = value.type === Type.IpAddress && value.data.length !== 4;
  return toPlainVarbind({ name, value: isOdd ? { type: Type.OctetString, data: value.data } : value });
}

export function fromAssignment({ oid, type, value }: Assignment): RawVarbind {
  checkSyntax({ type }, oid);
  try {
    return { name: toOid(oid), value: toWire({ type }, value) };
  } catch (error) {
    throw new RangeError(`${oid}: ${errorMessage(error)}`);
  }
}

/** A plugin's Gauge32 latches at its limits, where a manager's must be refused. */
export function toTypedVarbind(name: Oid, syntax: Syntax & { readonly name?: string }, plain: unknown): RawVarbind {
  const label = syntax.name ?? formatOid(name);
  checkSyntax(syntax, label);
  try {
    return { name, value: toWire(syntax.type === 'Gauge32' ? { ...syntax, type: 'Unsigned32' } : syntax, plain) };
  } catch (error) {
    throw new RangeError(`${label}: ${errorMessage(error)}`);
  }
}

/**
 * Like `fromWire`, for a reader, who wants what the agent has even where the MIB does not allow it: any range or size,
 * a number without a label, a Gauge32 for a Counter32, text in Latin-1. It throws only when there is no plain form.
 */
export function readLeniently({ type, enums }: Syntax, value: Value, addressType?: unknown): unknown {
  try {
    return fromWire({ type, enums }, value, addressType);
  } catch (error) {
    const { data } = value;
    if (typeof data === 'number' && type === 'Counter64') return BigInt(data);
    if (typeof data === 'number' && /32$|^TimeTicks$/.test(type)) return data;
    const wrapped = value.type === Type.Opaque ? decodeOpaqueNumber(value.data) : undefined;
    if (wrapped && type === 'Float') return Number(wrapped.value);
    if (wrapped && type === 'Counter64' && typeof wrapped.value === 'bigint') return wrapped.value;
    if (value.type === WIRE_TYPES[type] && data instanceof Uint8Array) {
      if (type === 'DisplayString' || type === 'InetAddress') return Buffer.from(data).toString('latin1');
      if (type === 'Bits') return knownBits(enums, data);
    }
    throw error;
  }
}

export function readScalar(syntax: Syntax, value: Value): unknown {
  try {
    return readLeniently(syntax, value);
  } catch (error) {
    if (isSetError(error)) return undefined;
    throw error;
  }
}

function knownBits(enums: Syntax['enums'] = {}, octets: Uint8Array): string[] {
  return Object.keys(enums).filter((label) => (octets[enums[label]! >> 3] ?? 0) & (0x80 >> (enums[label]! & 7)));
}
