import type { SubtreeChange, TypedValue } from 'agentxd';

/** The values of pass and pass_persist, as text. Text here is Latin-1, so that a character is a byte. */

const MAX_ARC = 0xffff_ffff;
const MAX_ARCS = 128;
/** How Net-SNMP wraps a signed 64-bit number in Opaque. */
const OPAQUE_INT64 = [0x9f, 0x7a];

/** A type word is known by its beginning, so a longer one comes before its prefix. */
const READERS: readonly (readonly [word: string, read: (text: string) => TypedValue | undefined])[] = [
  ['string', (text) => ({ type: 'OctetString', value: Buffer.from(text, 'latin1') })],
  ['integer64', (text) => ({ type: 'Opaque', value: wrapInt64(BigInt.asIntN(64, unsigned(text))) })],
  ['integer', (text) => ({ type: 'Integer32', value: Number(BigInt.asIntN(32, unsigned(text))) })],
  ['unsigned', (text) => ({ type: 'Gauge32', value: BigInt.asUintN(32, unsigned(text)) })],
  ['gauge', (text) => ({ type: 'Gauge32', value: BigInt.asUintN(32, unsigned(text)) })],
  ['counter64', (text) => ({ type: 'Counter64', value: unsigned(text) })],
  ['counter', (text) => ({ type: 'Counter32', value: unsigned(text) })],
  ['timetick', (text) => ({ type: 'TimeTicks', value: unsigned(text) })],
  ['octet', (text) => ({ type: 'OctetString', value: hexOctets(text) })],
  ['opaque', (text) => ({ type: 'Opaque', value: hexOctets(text) })],
  ['objectid', readObjectId],
  ['ipaddress', readIpAddress],
];

/** Undefined for an unknown type word, or a value that the type cannot have. */
export function parseValue(typeLine: string, text: string): TypedValue | undefined {
  const type = typeLine.trim().toLowerCase();
  return READERS.find(([word]) => type.startsWith(word))?.[1](text);
}

/** The OID that the line starts with, with its leading dot. */
export function parseName(line: string): string | undefined {
  const arcs = /^\s*\.?(\d[\d.]*)/.exec(line)?.[1]!.split('.').filter(Boolean).map(Number);
  return arcs && arcs.length <= MAX_ARCS && arcs.every((arc) => arc <= MAX_ARC) ? `.${arcs.join('.')}` : undefined;
}

export interface SetText {
  readonly word: string;
  /** Printable ASCII, whatever the manager sent. */
  readonly text: string;
  /** Whether pass_persist puts it in quotes. */
  readonly isQuoted: boolean;
}

const SET_WORDS = {
  Integer32: 'integer',
  Gauge32: 'gauge',
  Counter32: 'counter',
  Counter64: 'counter64',
  TimeTicks: 'timeticks',
  IpAddress: 'ipaddress',
  ObjectIdentifier: 'objectid',
  OctetString: 'octet',
  Opaque: 'opaque',
};

export function formatValue(
  { type, value }: TypedValue | SubtreeChange,
  strings: 'string' | 'octet' = 'string',
): SetText {
  const word = SET_WORDS[type as SubtreeChange['type']];
  if (!(value instanceof Uint8Array)) return { word, text: String(value), isQuoted: type === 'ObjectIdentifier' };
  if (type === 'OctetString' && strings === 'string' && value.every((byte) => byte >= 0x20 && byte < 0x7f))
    return { word: 'string', text: Buffer.from(value).toString('latin1'), isQuoted: true };
  return { word, text: Array.from(value, (byte) => byte.toString(16).padStart(2, '0')).join(' '), isQuoted: true };
}

/** As strtoull reads it: the leading digits or else 0, a minus that wraps, and a ceiling of 64 bits. */
function unsigned(text: string): bigint {
  const [, sign, digits = '0'] = /^\s*([+-]?)0*(\d{1,21})/.exec(text) ?? [];
  const magnitude = BigInt(digits);
  return BigInt.asUintN(64, magnitude >= 2n ** 64n ? -1n : sign === '-' ? -magnitude : magnitude);
}

/** Each hexadecimal number gives its lowest byte, up to the first thing that is not one. */
function hexOctets(text: string): Uint8Array {
  const numbers = text.matchAll(/\s*(?:0x)?([\da-f]+)/giy);
  return Uint8Array.from(numbers, ([, digits]) => parseInt(digits!.slice(-2), 16));
}

function wrapInt64(value: bigint): Uint8Array {
  let length = 1;
  while (BigInt.asIntN(8 * length, value) !== value) length++;
  const octets = Buffer.alloc(8);
  octets.writeBigInt64BE(value);
  return Uint8Array.of(...OPAQUE_INT64, length, ...octets.subarray(-length));
}

function readObjectId(text: string): TypedValue | undefined {
  const oid = parseName(text);
  if (oid === undefined) return undefined;
  return { type: 'ObjectIdentifier', value: oid.includes('.', 1) ? oid : `${oid}.0` };
}

function readIpAddress(text: string): TypedValue | undefined {
  const value = parseName(text)?.slice(1);
  const parts = value?.split('.').map(Number);
  return parts?.length === 4 && parts.every((part) => part < 256) ? { type: 'IpAddress', value: value! } : undefined;
}
