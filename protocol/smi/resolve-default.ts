import { Buffer } from 'node:buffer';
import { MAX_ARC, type Oid } from '../oid.js';
import { BASE_RANGES, type MibDefault, type MibSyntax } from './node.js';
import type { DefaultSource, Interval } from './source.js';

type FindOid = (name: string) => Oid | undefined;

/** Reads a DEFVAL as its syntax asks (RFC 2578 §7.9). Undefined means that it does not fit. */
export function resolveDefault(source: DefaultSource, syntax: MibSyntax, findOid: FindOid): MibDefault | undefined {
  const range = BASE_RANGES[syntax.base];
  if (range) return asNumber(source, syntax, range);
  if (syntax.base === 'BITS') return asBits(source, syntax);
  if (syntax.base === 'OBJECT IDENTIFIER') return asOid(source, findOid);
  const octets = 'hex' in source ? fromHex(source.hex) : 'text' in source ? Buffer.from(source.text) : undefined;
  const isAddress = syntax.base === 'IpAddress' || syntax.base === 'NetworkAddress';
  return octets && allows(isAddress ? [[4, 4]] : syntax.sizes, octets.length) ? { octets } : undefined;
}

const fromHex = (hex: string): Buffer => Buffer.from(hex.length % 2 ? `${hex}0` : hex, 'hex');

function allows(intervals: readonly Interval[] | undefined, value: number | bigint): boolean {
  return intervals?.some(([min, max]) => value >= min && value <= max) ?? true;
}

function asNumber(source: DefaultSource, { enums, ranges }: MibSyntax, range: Interval): MibDefault | undefined {
  let written: string | number | undefined;
  if ('name' in source) written = enums?.get(source.name);
  else if ('number' in source) written = source.number;
  else if ('hex' in source) written = `0x0${source.hex}`;
  if (written === undefined) return undefined;
  const number = BigInt(written);
  const fits = enums ? [...enums.values()].includes(Number(number)) : allows(ranges ?? [range], number);
  return fits ? { number } : undefined;
}

function asBits(source: DefaultSource, { enums = new Map() }: MibSyntax): MibDefault | undefined {
  if ('list' in source) return source.list.every((label) => enums.has(label)) ? { bits: source.list } : undefined;
  if (!('hex' in source)) return undefined;
  const octets = fromHex(source.hex);
  const set = [...enums].filter(([, bit]) => (octets[bit >> 3] ?? 0) & (0x80 >> (bit & 7)));
  return { bits: set.map(([label]) => label) };
}

function asOid(source: DefaultSource, findOid: FindOid): MibDefault | undefined {
  const [first, ...rest] = 'list' in source ? source.list : 'name' in source ? [source.name] : [];
  const start = first && (/^\d+$/.test(first) ? [Number(first)] : findOid(first));
  const oid = start ? [...start, ...rest.map(Number)] : undefined;
  return oid?.every((arc) => arc >= 0 && arc <= MAX_ARC) ? { oid } : undefined;
}
