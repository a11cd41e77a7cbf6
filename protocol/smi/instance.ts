/** The index part of a column's OID as people write it: `."eth0".ipv4."192.0.2.1"` (RFC 2578 §7.7). */
import { Buffer } from 'node:buffer';
import { MAX_ARC, type Oid } from '../oid.js';
import { formatOctets, parseOctets } from './display-hint.js';
import { BASE_RANGES, type IndexPart, labelOf } from './node.js';

/** By InetAddressType (RFC 4001 §3), in the notation of Net-SNMP's tools. */
const ADDRESS_FORMS = new Map([
  [1, { size: 4, hint: '1d.' }],
  [2, { size: 16, hint: '1x:' }],
  [3, { size: 8, hint: '1d.1d.1d.1d%4d' }],
  [4, { size: 20, hint: `${'1x:'.repeat(15)}1x%4d` }],
]);

function addressForm(
  index: readonly IndexPart[],
  at: number,
  type?: number,
): { size: number; hint: string } | undefined {
  const is = (offset: number, name: string): boolean => index[offset]?.syntax.conventions.includes(name) ?? false;
  return is(at, 'InetAddress') && is(at - 1, 'InetAddressType') ? ADDRESS_FORMS.get(type ?? 0) : undefined;
}

function fixedLength({ syntax: { base, sizes } }: IndexPart): number | undefined {
  if (BASE_RANGES[base]) return 1;
  if (base === 'IpAddress') return 4;
  if (base === 'NetworkAddress') return 5;
  return sizes?.length === 1 && sizes[0]![0] === sizes[0]![1] ? sizes[0]![0] : undefined;
}

/** How many of these numbers belong to the part, and how many of those are its length. */
function extent(part: IndexPart, arcs: Oid): { length: number; prefix: number } {
  const length = fixedLength(part) ?? (part.implied ? arcs.length : undefined);
  return length === undefined ? { length: (arcs[0] ?? 0) + 1, prefix: 1 } : { length, prefix: 0 };
}

export interface IndexValue {
  readonly part: IndexPart;
  /** Its numbers in the OID. */
  readonly arcs: Oid;
  /** The same without a length in front. */
  readonly content: Oid;
  /** The display hint of an InetAddress whose type precedes it. */
  readonly addressHint?: string;
}

/** The parts of the index that an instance holds in full, and the numbers that are left over. */
export function splitInstance(index: readonly IndexPart[], instance: Oid): { values: IndexValue[]; rest: Oid } {
  const values: IndexValue[] = [];
  let rest = instance;
  for (const [at, part] of index.entries()) {
    const { length, prefix } = extent(part, rest);
    if (rest.length === 0 || length > rest.length) break;
    const content = rest.slice(prefix, length);
    const form = addressForm(index, at, values.at(-1)?.arcs[0]);
    const addressHint = form?.size === content.length ? form.hint : undefined;
    values.push({ part, arcs: rest.slice(0, length), content, addressHint });
    rest = rest.slice(length);
  }
  return { values, rest };
}

/** The octets of a string in an index, unless one of its numbers is too large to be one. */
export function indexOctets({ part, content }: IndexValue): Buffer | undefined {
  return part.syntax.base === 'OCTET STRING' && content.every((arc) => arc <= 0xff) ? Buffer.from(content) : undefined;
}

/** As in Net-SNMP, an octet that is not printable shows as a dot. `escape` goes before the quotes of a string. */
export function formatIndexValue(value: IndexValue, escape = ''): string {
  const { part, arcs, content, addressHint } = value;
  const octets = indexOctets(value);
  if (!octets) return (BASE_RANGES[part.syntax.base] && labelOf(part.syntax, arcs[0]!)) ?? arcs.join('.');
  const text = addressHint ? formatOctets(addressHint, octets) : octets.toString('latin1');
  const quote = (addressHint ? '' : escape) + (arcs.length > content.length ? '"' : "'");
  return quote + text.replace(/[^ -~]/g, '.') + quote;
}

/** Whatever does not fit the index stays numeric. */
export function formatInstance(index: readonly IndexPart[], instance: Oid, escape = ''): string {
  const { values, rest } = splitInstance(index, instance);
  return [...values.map((value) => formatIndexValue(value, escape)), ...rest].map((word) => `.${word}`).join('');
}

/** Each word is a number, a label, a "string" that gets its length in front, or a 'string' that does not. */
export function parseInstance(index: readonly IndexPart[], words: readonly string[]): Oid {
  const arcs: number[] = [];
  for (const word of words) {
    const at = partAfter(index, arcs);
    const part = index[at];
    if (/^["']/.test(word)) {
      const form = addressForm(index, at, arcs.at(-1));
      const octets = form ? parseOctets(form.hint, word.slice(1, -1)) : Buffer.from(word.slice(1, -1));
      // Where the MIB says which is meant, either kind of quote will do.
      const isCounted = part ? !part.implied && fixedLength(part) === undefined : word.startsWith('"');
      if (isCounted) arcs.push(octets.length);
      for (const octet of octets) arcs.push(octet);
    } else {
      const arc = /^\d+$/.test(word) ? Number(word) : part?.syntax.enums?.get(word);
      if (arc === undefined) throw new RangeError(`"${word}" is not known here; a string in an index needs quotes`);
      if (arc < 0 || arc > MAX_ARC) throw new RangeError(`a number in an OID must be from 0 to ${MAX_ARC}`);
      arcs.push(arc);
    }
  }
  return arcs;
}

/** The part that starts right after these numbers, or -1. */
function partAfter(index: readonly IndexPart[], arcs: Oid): number {
  let used = 0;
  return index.findIndex((part) => {
    if (used === arcs.length) return true;
    used += part.implied ? Infinity : extent(part, arcs.slice(used)).length;
    return false;
  });
}
