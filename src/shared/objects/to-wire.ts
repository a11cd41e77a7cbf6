import { encodeDateAndTime } from '../../../protocol/date-and-time.js';
import { parseIpAddress } from '../../../protocol/ip-address.js';
import { isEncodable, type Oid, parseOid } from '../../../protocol/oid.js';
import { encodeOpaqueFloat } from '../../../protocol/opaque-float.js';
import { parseOctets } from '../../../protocol/smi/display-hint.js';
import { Type, type Value } from '../../../protocol/value.js';
import type { Syntax, TypeName } from './definitions.js';
import { isNever } from './never.js';
import { bitsSize, isAllowed, labelsOf } from './syntax.js';

const MAX_UNSIGNED = 0xffff_ffff;

/** Turns a plugin's value into an SNMP one. Throws a RangeError that says why, if it does not fit. */
export function toWire(syntax: Syntax, plain: unknown): Value {
  const value = convert[syntax.type](plain, syntax);
  const { data } = value;
  if (typeof data === 'number' && !isAllowed(syntax.ranges, data)) {
    throw new RangeError(`${data} is outside the range ${formatIntervals(syntax.ranges)}`);
  }
  if (data instanceof Uint8Array && !isAllowed(syntax.sizes, data.length)) {
    throw new RangeError(`it has ${data.length} octets, but the size must be ${formatIntervals(syntax.sizes)}`);
  }
  return value;
}

const octetString = (data: Uint8Array): Value => ({ type: Type.OctetString, data });

const convert: Readonly<Record<TypeName, (plain: unknown, syntax: Syntax) => Value>> = {
  Integer32: toInteger,
  RowStatus: toInteger,
  TestAndIncr: toInteger,
  TruthValue: (plain) =>
    typeof plain === 'boolean' ? { type: Type.Integer, data: plain ? 1 : 2 } : misfit(plain, 'true or false'),
  Unsigned32: (plain) => ({ type: Type.Gauge32, data: wholeWithin(plain, 0, MAX_UNSIGNED) }),
  Gauge32: (plain, { ranges }) => ({ type: Type.Gauge32, data: clamp(plain, ranges) }),
  Counter32: (plain) => ({ type: Type.Counter32, data: wrap32(plain) }),
  TimeTicks: (plain) => ({ type: Type.TimeTicks, data: wrap32(plain) }),
  Counter64: (plain) => ({ type: Type.Counter64, data: BigInt.asUintN(64, BigInt(count(plain))) }),
  OctetString: (plain, { hint }) =>
    octetString(hint && typeof plain === 'string' ? parseOctets(hint, plain) : toOctets(plain)),
  DisplayString: (plain) => octetString(toOctets(plain)),
  InetAddress: (plain) => octetString((typeof plain === 'string' && parseIpAddress(plain)) || toOctets(plain)),
  Bits: (plain, syntax) => octetString(toBits(plain, syntax)),
  DateAndTime: (plain, { sizes }) =>
    octetString(isNever(plain) ? new Uint8Array(isAllowed(sizes, 8) ? 8 : 11) : toDateAndTime(plain)),
  ObjectIdentifier: (plain) => ({ type: Type.ObjectIdentifier, data: toOid(plain) }),
  IpAddress: (plain) => {
    const data = typeof plain === 'string' ? parseIpAddress(plain) : undefined;
    return data?.length === 4 ? { type: Type.IpAddress, data } : misfit(plain, 'an IPv4 address');
  },
  Opaque: (plain) => (plain instanceof Uint8Array ? { type: Type.Opaque, data: plain } : misfit(plain, 'a Uint8Array')),
  Float: (plain) =>
    typeof plain === 'number' ? { type: Type.Opaque, data: encodeOpaqueFloat(plain) } : misfit(plain, 'a number'),
};

/** Text is not quoted, since it may be a secret. */
function misfit(plain: unknown, expected: string): never {
  const kind = typeof plain;
  const given = kind === 'number' || kind === 'bigint' || kind === 'boolean' ? String(plain) : `the ${kind} given`;
  throw new RangeError(`${given} is not ${expected}`);
}

function formatIntervals(intervals: Syntax['ranges'] = []): string {
  return intervals.map(([min, max]) => (min === max ? min : `${min}..${max}`)).join(' | ');
}

function wholeWithin(plain: unknown, min: number, max: number): number {
  const number = typeof plain === 'bigint' ? Number(plain) : plain;
  const fits = typeof number === 'number' && Number.isInteger(number) && number >= min && number <= max;
  return fits ? number : misfit(plain, `a whole number from ${min} to ${max}`);
}

function toInteger(plain: unknown, syntax: Syntax): Value {
  const labels = labelsOf(syntax);
  if (!labels)
    return {
      type: Type.Integer,
      data: wholeWithin(plain, syntax.type === 'TestAndIncr' ? 0 : -(2 ** 31), 2 ** 31 - 1),
    };
  const data = typeof plain === 'string' ? labels.numbers.get(plain) : plain;
  if (typeof data === 'number' && labels.names.has(data)) return { type: Type.Integer, data };
  return misfit(
    plain,
    `one of ${[...labels.numbers.keys()].slice(0, 12).join(', ')}${labels.numbers.size > 12 ? ', ...' : ''}`,
  );
}

/** A measurement may have a fraction, which is dropped. */
function count(plain: unknown): number | bigint {
  if (typeof plain === 'bigint' && plain >= 0n) return plain;
  return typeof plain === 'number' && plain >= 0 && plain < Infinity
    ? Math.floor(plain)
    : misfit(plain, 'a count from 0 up');
}

function wrap32(plain: unknown): number {
  const whole = count(plain);
  return typeof whole === 'bigint' ? Number(BigInt.asUintN(32, whole)) : whole >>> 0;
}

/** RFC 2578 §7.1.7 */
function clamp(plain: unknown, ranges: Syntax['ranges']): number {
  if (typeof plain !== 'bigint' && (typeof plain !== 'number' || Number.isNaN(plain))) misfit(plain, 'a number');
  const min = ranges ? Math.min(...ranges.map(([low]) => low)) : 0;
  const max = ranges ? Math.max(...ranges.map(([, high]) => high)) : MAX_UNSIGNED;
  return Math.min(Math.max(Math.round(Number(plain)), min), max);
}

function toOctets(plain: unknown): Uint8Array {
  if (typeof plain === 'string') return Buffer.from(plain);
  return plain instanceof Uint8Array ? plain : misfit(plain, 'a string or Uint8Array');
}

/** RFC 3417 §8: bit 0 is the high bit of the first octet. */
function toBits(plain: unknown, syntax: Syntax): Uint8Array {
  if (!Array.isArray(plain)) misfit(plain, 'an array of labels');
  const octets = new Uint8Array(bitsSize(syntax));
  for (const label of plain) {
    const bit = labelsOf(syntax)?.numbers.get(label) ?? misfit(label, 'the label of a bit');
    octets[bit >> 3]! |= 0x80 >> (bit & 7);
  }
  return octets;
}

function toDateAndTime(plain: unknown): Uint8Array {
  if (plain instanceof Uint8Array && (plain.length === 8 || plain.length === 11)) return plain;
  const isDate = plain instanceof Date && plain.getFullYear() >= 0 && plain.getFullYear() <= 0xffff;
  return isDate ? encodeDateAndTime(plain) : misfit(plain, 'a valid Date');
}

/** Checks that SNMP can carry it. */
export function toOid(plain: unknown): Oid {
  const oid = typeof plain === 'string' ? parseOid(plain) : misfit(plain, 'a dotted OID');
  if (!isEncodable(oid)) throw new RangeError(`"${plain}" is not an OID that SNMP can carry, such as .1.3.6.1.4.1`);
  return oid;
}
