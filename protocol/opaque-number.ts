/** The numbers that Net-SNMP wraps in an Opaque: a two-octet tag, a length, and the number. */
import { decodeOpaqueFloat } from './opaque-float.js';

const EXTENSION = 0x9f;
const TAGS = { Counter64: 0x76, Double: 0x79, Int64: 0x7a, UInt64: 0x7b } as const;

export type OpaqueNumber =
  | { readonly kind: 'Float'; readonly value: number }
  | { readonly kind: 'Counter64' | 'Int64' | 'UInt64'; readonly value: bigint };

export function decodeOpaqueNumber(octets: Uint8Array): OpaqueNumber | undefined {
  const float = decodeOpaqueFloat(octets);
  if (float !== undefined) return { kind: 'Float', value: float };
  const body = Buffer.from(octets.subarray(3));
  if (octets[0] !== EXTENSION || octets[2] !== body.length || body.length === 0 || body.length > 9) return undefined;
  const kind = (Object.keys(TAGS) as (keyof typeof TAGS)[]).find((name) => TAGS[name] === octets[1]);
  if (kind === 'Double') return body.length === 8 ? { kind: 'Float', value: body.readDoubleBE() } : undefined;
  const value = BigInt(`0x${body.toString('hex')}`);
  return kind && { kind, value: kind === 'Int64' ? BigInt.asIntN(body.length * 8, value) : value };
}

export function encodeOpaqueDouble(value: number): Uint8Array {
  const octets = Buffer.alloc(8);
  octets.writeDoubleBE(value);
  return wrap('Double', octets);
}

/** In two's complement, and as short as can be. */
export function encodeOpaqueInteger(kind: 'Int64' | 'UInt64', value: bigint): Uint8Array {
  let bits = 8;
  while (BigInt.asIntN(bits, value) !== value) bits += 8;
  const hex = BigInt.asUintN(bits, value).toString(16);
  return wrap(kind, Buffer.from(hex.padStart(bits / 4, '0'), 'hex'));
}

function wrap(kind: keyof typeof TAGS, body: Uint8Array): Uint8Array {
  return Uint8Array.of(EXTENSION, TAGS[kind], body.length, ...body);
}
