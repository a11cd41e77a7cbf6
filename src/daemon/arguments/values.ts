import { parseIpAddress } from '../../../protocol/ip-address.js';
import { NO_SUCH_INSTANCE, Type, type Value } from '../../../protocol/value.js';
import { octetsOf, parseAsInC } from '../../config/arguments.js';
import type { Directive } from '../../config/section.js';
import { UserError } from '../../util/errors.js';

const MAX_UINT32 = 2n ** 32n - 1n;

/** By snmpd's word for the type. Text as a result is an OID that has yet to be looked up. */
export const VALUE_PARSERS: Readonly<Record<string, (text: string, line: Directive) => Value | string>> = {
  integer: (text) => ({ type: Type.Integer, data: Number(parseNumber(text, -(2n ** 31n), 2n ** 31n - 1n)) }),
  uinteger: (text) => ({ type: Type.Gauge32, data: Number(parseNumber(text, 0n, MAX_UINT32)) }),
  counter: (text) => ({ type: Type.Counter32, data: Number(parseNumber(text, 0n, MAX_UINT32)) }),
  counter64: (text) => ({ type: Type.Counter64, data: parseNumber(text, 0n, 2n ** 64n - 1n) }),
  timeticks: (text) => ({ type: Type.TimeTicks, data: Number(parseNumber(text, 0n, MAX_UINT32)) }),
  ipaddress: parseAddress,
  octet_str: parseOctets,
  bit_str: parseOctets,
  object_id: (text) => text,
  null: () => NO_SUCH_INSTANCE,
};

function parseNumber(text: string, min: bigint, max: bigint): bigint {
  const value = parseAsInC(text);
  if (value !== undefined && value >= min && value <= max) return value;
  throw new UserError(`the value must be a whole number from ${min} to ${max}`);
}

function parseOctets(text: string, line: Directive): Value {
  if (!text.startsWith('0x')) return { type: Type.OctetString, data: octetsOf(line, text) };
  if (!/^0x([\da-f]{2})*$/i.test(text)) throw new UserError('after 0x, write two hexadecimal digits for each byte');
  return { type: Type.OctetString, data: Buffer.from(text.slice(2), 'hex') };
}

function parseAddress(text: string): Value {
  const data = parseIpAddress(text);
  if (data?.length !== 4) throw new UserError('the value must be an IPv4 address');
  return { type: Type.IpAddress, data };
}
