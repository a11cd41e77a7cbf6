/** Values that break the encoding rules, as real devices send them. Only a manager reads these, never the agent. */
import type { BerReader } from '../ber/reader.js';
import { DecodeError } from '../decode-error.js';
import { NULL, Type, type Value } from '../value.js';

/** The types of RFC 1442 that later versions dropped. */
export const ObsoleteTag = { BitString: 0x03, NsapAddress: 0x45, UInteger32: 0x47 } as const;

/** What was on the wire. */
export interface Oddity {
  readonly tag: number;
  readonly content: Uint8Array;
  /** Without a reading, the value that carries this is a Null. */
  readonly isUnknown: boolean;
}

type OddValue = Value & { readonly oddity?: Oddity };

const MAX_NUMBER_OCTETS = 9;
const LOW_32 = 0xffff_ffffn;

export function oddityOf(value: OddValue): Oddity | undefined {
  return value.oddity;
}

/** Reads what is left of a varbind after its name, whatever that is. */
export function readOddValue(reader: BerReader): OddValue {
  const start = reader.offset;
  const tag = reader.atEnd ? 0 : reader.peekTag();
  let content: Uint8Array;
  let reading: Value | undefined;
  try {
    content = reader.octets(tag);
    reading = interpret(tag, content);
    reader.rest();
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    reader.offset = start;
    content = reader.rest().subarray(2);
  }
  return { ...(reading ?? NULL), oddity: { tag, content, isUnknown: !reading } };
}

/** As Net-SNMP reads it on a 64-bit host. An INTEGER keeps its sign and 32 more bits. */
export function interpret(tag: number, content: Uint8Array): Value | undefined {
  switch (tag) {
    case Type.Integer: {
      const bits = content.length > 0 ? toBits(content) : undefined;
      if (bits === undefined) return undefined;
      const whole = BigInt.asIntN(content.length * 8, bits);
      if (whole === BigInt.asIntN(32, whole)) return { type: tag, data: Number(whole) };
      return { type: tag, data: Number(whole < 0n ? -(whole & LOW_32) : whole & LOW_32) };
    }
    case Type.Counter32:
    case Type.Gauge32:
    case Type.TimeTicks:
    case ObsoleteTag.UInteger32: {
      const bits = content.length > 0 ? toBits(content) : undefined;
      const type = tag === ObsoleteTag.UInteger32 ? Type.Gauge32 : tag;
      return bits === undefined ? undefined : { type, data: Number(bits & LOW_32) };
    }
    case Type.Counter64: {
      const bits = toBits(content);
      return bits === undefined || bits >> 64n ? undefined : { type: tag, data: bits };
    }
    case Type.OctetString:
    case ObsoleteTag.BitString:
      return { type: Type.OctetString, data: content };
    case Type.Null:
    case Type.NoSuchObject:
    case Type.NoSuchInstance:
    case Type.EndOfMibView:
      return { type: tag, data: null };
    default:
      return undefined;
  }
}

function toBits(content: Uint8Array): bigint | undefined {
  if (content.length > MAX_NUMBER_OCTETS) return undefined;
  return content.reduce((bits, octet) => (bits << 8n) | BigInt(octet), 0n);
}

/** The same number or octets in a form that an agent may send, if there is one. */
export function toValid(value: OddValue): Value | undefined {
  if (value.oddity?.isUnknown) return undefined;
  if (value.type === Type.IpAddress && value.data.length !== 4) return { type: Type.OctetString, data: value.data };
  if (value.type !== Type.Integer || value.data === (value.data | 0)) return value;
  return value.data > 0 ? { type: Type.Gauge32, data: value.data } : undefined;
}
