import { isUtf8 } from 'node:buffer';
import { decodeDateAndTime } from '../../../protocol/date-and-time.js';
import { formatIpAddress } from '../../../protocol/ip-address.js';
import { formatOid } from '../../../protocol/oid.js';
import { decodeOpaqueFloat } from '../../../protocol/opaque-float.js';
import { Type, type Value } from '../../../protocol/value.js';
import type { Syntax } from './definitions.js';
import { isAllZero, never } from './never.js';
import { SetError, type SetErrorCode } from './set-error.js';
import { isAllowed, labelsOf, WIRE_TYPES } from './syntax.js';

/**
 * Turns an SNMP value into a plain one, or throws the SetError that RFC 3416 §4.2.5 gives.
 * `addressType` is the label of the InetAddressType that goes with an InetAddress: a DNS name can be as long as an address.
 */
export function fromWire(syntax: Syntax, value: Value, addressType?: unknown): unknown {
  if (value.type !== WIRE_TYPES[syntax.type]) refuse('wrongType');
  if (value.type === Type.ObjectIdentifier) return formatOid(value.data);
  const { data } = value;
  if (typeof data === 'number') return fromNumber(syntax, data);
  return data instanceof Uint8Array ? fromOctets(syntax, data, addressType) : data;
}

function refuse(code: SetErrorCode): never {
  throw new SetError(code);
}

function fromNumber(syntax: Syntax, number: number): unknown {
  if (!isAllowed(syntax.ranges, number) || (syntax.type === 'TestAndIncr' && number < 0)) refuse('wrongValue');
  if (syntax.type === 'TruthValue') return number === 1 || number === 2 ? number === 1 : refuse('wrongValue');
  const labels = labelsOf(syntax);
  return labels ? (labels.names.get(number) ?? refuse('wrongValue')) : number;
}

function fromOctets(syntax: Syntax, octets: Uint8Array, addressType: unknown): unknown {
  if (!isAllowed(syntax.sizes, octets.length)) refuse('wrongLength');
  switch (syntax.type) {
    case 'DisplayString':
      return toText(octets);
    case 'IpAddress':
      return octets.length === 4 ? formatIpAddress(octets) : refuse('wrongLength');
    case 'InetAddress':
      return toAddress(octets, addressType);
    case 'DateAndTime':
      if (octets.length !== 8 && octets.length !== 11) refuse('wrongLength');
      return isAllZero(octets) ? never() : (decodeDateAndTime(octets) ?? refuse('wrongValue'));
    case 'Bits':
      return toLabels(syntax, octets);
    case 'Float':
      return decodeOpaqueFloat(octets) ?? refuse('wrongType');
    default:
      // A copy, so that a plugin that keeps it does not keep the whole message.
      return Uint8Array.from(octets);
  }
}

export const ADDRESS_SIZES = new Map<unknown, number>([
  ['ipv4', 4],
  ['ipv6', 16],
  ['ipv4z', 8],
  ['ipv6z', 20],
]);

/** RFC 4001 §4.1. Many MIBs allow an empty address of any type. */
function toAddress(octets: Uint8Array, addressType: unknown): string {
  if (addressType === 'dns' || octets.length === 0) return toText(octets);
  if (octets.length !== (ADDRESS_SIZES.get(addressType) ?? octets.length)) refuse('inconsistentValue');
  return formatIpAddress(octets) ?? toText(octets);
}

function toText(octets: Uint8Array): string {
  return isUtf8(octets) ? Buffer.from(octets).toString() : refuse('wrongValue');
}

function toLabels(syntax: Syntax, octets: Uint8Array): string[] {
  const labels: string[] = [];
  const lastNamed = Math.max(-1, ...Object.values(syntax.enums ?? {}));
  for (let bit = 0; bit < octets.length * 8; bit++) {
    // What fills up the last octet is ignored (RFC 3417 §8).
    if (bit > lastNamed && bit >> 3 === lastNamed >> 3) continue;
    if (octets[bit >> 3]! & (0x80 >> (bit & 7))) labels.push(labelsOf(syntax)?.names.get(bit) ?? refuse('wrongValue'));
  }
  return labels;
}
