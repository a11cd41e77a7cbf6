/** The OID TYPE VALUE triples of set, trap and inform. */
import { parseIpAddress } from '../../../../protocol/ip-address.js';
import { encodeOpaqueFloat } from '../../../../protocol/opaque-float.js';
import { parseInteger, parseOctets } from '../../../../protocol/smi/display-hint.js';
import { BASE_SIZE, type MibSyntax } from '../../../../protocol/smi/node.js';
import { NULL, Type, type Value, type Varbind } from '../../../../protocol/value.js';
import { UserError } from '../../../util/errors.js';
import type { Options } from './options.js';
import { encodeOpaqueDouble, encodeOpaqueInteger } from '../../../../protocol/opaque-number.js';
import { attempt, checkWithin, type NameReader } from './read-name.js';
import { WIRE_TYPES } from '../../../../protocol/smi/wire-types.js';

export const TYPE_HELP = `TYPE is = to take it from the MIB, or one of:
  i INTEGER    u Unsigned32   c Counter32   C Counter64   t TimeTicks   a IpAddress   o OID   n NULL
  s text       x hex octets   d decimal octets            b BITS
  F float      D double       I signed and U unsigned 64-bit integer, each in an Opaque`;

interface Context {
  readonly names: NameReader;
  readonly options: Options;
}

type Reader = (text: string, syntax: MibSyntax | undefined, names: NameReader) => Value;

const octets = (data: Uint8Array): Value => ({ type: Type.OctetString, data });
const opaque = (data: Uint8Array): Value => ({ type: Type.Opaque, data });

const READERS: Readonly<Record<string, Reader>> = {
  i: (text, syntax) => ({ type: Type.Integer, data: syntax?.enums?.get(text) ?? readInt32(text, syntax) }),
  u: (text) => ({ type: Type.Gauge32, data: readUint32(text) }),
  c: (text) => ({ type: Type.Counter32, data: readUint32(text) }),
  t: (text) => ({ type: Type.TimeTicks, data: readUint32(text) }),
  C: (text) => ({ type: Type.Counter64, data: readWhole(text, 0n, 2n ** 64n) }),
  a: (text) => ({ type: Type.IpAddress, data: readIpv4(text) }),
  o: (text, _, names) => ({ type: Type.ObjectIdentifier, data: names.read(text) }),
  s: (text) => octets(Buffer.from(text)),
  x: (text) => octets(readHex(text)),
  d: (text) => octets(Uint8Array.from(words(text, /[\s.,]+/), (word) => Number(readWhole(word, 0n, 256n)))),
  b: (text, syntax) => octets(readBits(text, syntax)),
  n: () => NULL,
  F: (text) => opaque(encodeOpaqueFloat(readFloat(text))),
  D: (text) => opaque(encodeOpaqueDouble(readFloat(text))),
  I: (text) => opaque(encodeOpaqueInteger('Int64', readWhole(text, -(2n ** 63n), 2n ** 63n))),
  U: (text) => opaque(encodeOpaqueInteger('UInt64', readWhole(text, 0n, 2n ** 64n))),
};

export function readVarbinds(context: Context, triples: readonly string[]): Varbind[] {
  const varbinds: Varbind[] = [];
  for (let at = 0; at < triples.length; at += 3) {
    const [object, type, text] = triples.slice(at, at + 3) as [string, string?, string?];
    if (type === undefined || text === undefined) throw new UserError(`${object} needs a type and a value`);
    const name = context.names.read(object);
    try {
      varbinds.push({ name, value: readValue(context, type, text, context.names.mib.nearest(name)?.syntax) });
    } catch (error) {
      throw error instanceof RangeError ? new UserError(`${object}: ${error.message}`) : error;
    }
  }
  return varbinds;
}

function readValue({ names, options }: Context, type: string, text: string, syntax?: MibSyntax): Value {
  if (type === '=' && !syntax) throw new RangeError('no loaded MIB gives its type; write a type letter in place of =');
  // As in Net-SNMP, only the first letter counts, so that `string` and `integer` work.
  const reader = READERS[type === '=' ? WIRE_TYPES[syntax!.base].letter : type.charAt(0)];
  if (!reader) throw new RangeError(`the type must be = or one of ${Object.keys(READERS).join(' ')}`);
  const hinted = syntax && !options.has('Ih') ? readByHint(type, text, syntax) : undefined;
  const value = typeof hinted === 'object' ? octets(hinted) : reader(hinted ?? text, syntax, names);
  if (syntax && !options.has('Ir')) checkAgainst(syntax, value);
  return value;
}

/** The octets that the text stands for, or the digits of a number that has a decimal point. */
function readByHint(type: string, text: string, { base, hint }: MibSyntax): Uint8Array | string | undefined {
  if (!hint) return undefined;
  if (base !== 'OCTET STRING') return type === '=' && text.includes('.') ? String(parseInteger(hint, text)) : undefined;
  if (type === '=') return parseOctets(hint, text);
  return type.startsWith('s') ? attempt(() => parseOctets(hint, text)) : undefined;
}

/** No stricter than snmpset, which leaves unsigned numbers, and numbers without a label, to the agent. */
function checkAgainst(syntax: MibSyntax, value: Value): void {
  const { tag, label } = WIRE_TYPES[syntax.base];
  if (value.type === Type.Null) return;
  if (value.type !== tag) throw new RangeError(`its type is ${label}; write = as the type, or -Ir to send it anyway`);
  if (value.type === Type.OctetString) checkWithin(syntax.sizes, value.data.length, 'its length');
  if (value.type === Type.Integer) checkWithin(syntax.ranges, value.data, 'its value');
}

function choices({ enums }: MibSyntax): string {
  return `its values are ${[...enums!].map(([label, number]) => `${label}(${number})`).join(', ')}`;
}

function words(text: string, separator: RegExp): string[] {
  return text.split(separator).filter(Boolean);
}

/** From `min`, and below `end`. No error quotes the text, which may be a secret. */
function readWhole(text: string, min: bigint, end: bigint): bigint {
  const value = /^\s*[-+]?\d+$/.test(text) ? BigInt(text) : end;
  if (value < min || value >= end) throw new RangeError(`it takes a whole number from ${min} to ${end - 1n}`);
  return value;
}

export function readInt32(text: string, syntax?: MibSyntax): number {
  if (syntax?.enums && !/^\s*[-+]?\d/.test(text)) throw new RangeError(choices(syntax));
  return Number(readWhole(text, -(2n ** 31n), 2n ** 31n));
}

export function readUint32(text: string): number {
  return Number(readWhole(text, 0n, 2n ** 32n));
}

function readFloat(text: string): number {
  if (!/^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) throw new RangeError('it takes a number such as 1.5');
  return Number(text);
}

export function readIpv4(text: string): Uint8Array {
  const address = parseIpAddress(text);
  if (address?.length !== 4) throw new RangeError('it takes an IPv4 address such as 192.0.2.1');
  return address;
}

function readHex(text: string): Uint8Array {
  const groups = words(text.replace(/^0x/i, ''), /[\s:]+/);
  if (!groups.every((group) => /^([\da-f]{2})+$/i.test(group))) {
    throw new RangeError('it takes pairs of hex digits, such as "00 1A ff"');
  }
  return Buffer.from(groups.join(''), 'hex');
}

/** Long enough for every bit that the MIB names (RFC 3417 §8). */
function readBits(text: string, syntax?: MibSyntax): Uint8Array {
  const bits = words(text, /[\s,]+/).map((word) => {
    if (syntax?.enums && !/^\d/.test(word) && !syntax.enums.has(word)) throw new RangeError(choices(syntax));
    return syntax?.enums?.get(word) ?? Number(readWhole(word, 0n, BigInt(BASE_SIZE[1] * 8)));
  });
  const highest = [...bits, ...(syntax?.enums?.values() ?? [])].reduce((a, b) => Math.max(a, b), -1);
  const data = new Uint8Array((highest >> 3) + 1);
  for (const bit of bits) data[bit >> 3]! |= 0x80 >> (bit & 7);
  return data;
}
