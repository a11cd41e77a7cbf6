import { formatOid, isWithin, type Oid } from '../../protocol/oid.js';
import { decodeOpaqueNumber } from '../../protocol/opaque-number.js';
import { oddityOf } from '../../protocol/snmp/odd-value.js';
import { Type, type Value, type Varbind as RawVarbind } from '../../protocol/value.js';
import type { Syntax } from '../shared/objects/definitions.js';
import { fromWire } from '../shared/objects/from-wire.js';
import { isNever } from '../shared/objects/never.js';
import { isSetError, SetError } from '../shared/objects/set-error.js';
import { checkSyntax, WIRE_TYPES } from '../shared/objects/syntax.js';
import { toOid, toWire } from '../shared/objects/to-wire.js';
import { errorMessage } from '../util/errors.js';
import { TYPE_NAMES } from './type-names.js';
import type { Assignment, Varbind } from './types.js';

let parent: Oid = [];
let parentText = '.';

/** Most names of a walk differ from the one before only in their last arc. */
function formatName(name: Oid): string {
  if (name.length !== parent.length + 1 || !isWithin(name, parent)) {
    parent = name.slice(0, -1);
    parentText = `${formatOid(parent)}.`;
  }
  return parentText + name.at(-1);
}

export function toVarbind({ name, value }: RawVarbind): Varbind {
  const oid = formatName(name);
  const odd = oddityOf(value);
  if (odd?.isUnknown) return { oid, type: 'Unknown', tag: odd.tag, value: new Uint8Array(odd.content) };
  // Octets are copied, so that a program that keeps them does not keep the whole message.
  switch (value.type) {
    case Type.ObjectIdentifier:
      return { oid, type: 'ObjectIdentifier', value: formatOid(value.data) };
    case Type.Opaque: {
      const number = decodeOpaqueNumber(value.data)?.value;
      return { oid, type: 'Opaque', value: new Uint8Array(value.data), ...(number !== undefined && { number }) };
    }
    case Type.IpAddress:
    case Type.OctetString:
      // Some devices put an IPv6 address, or nothing, in an IpAddress.
      if (value.type === Type.IpAddress && value.data.length === 4)
        return { oid, type: 'IpAddress', value: value.data.join('.') };
      return { oid, type: 'OctetString', value: new Uint8Array(value.data) };
    default:
      return { oid, type: TYPE_NAMES.get(value.type), value: value.data } as Varbind;
  }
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
    const plain = fromWire({ type, enums }, value, addressType);
    // To a reader, "never" is no date.
    if (isNever(plain)) throw new SetError('wrongValue');
    return plain;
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
