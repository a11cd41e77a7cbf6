/** Values as their MIB shows them, for programs. */
import { isUtf8 } from 'node:buffer';
import { formatOid } from '../../../protocol/oid.js';
import { formatInteger, formatOctets } from '../../../protocol/smi/display-hint.js';
import { indexOctets, type IndexValue } from '../../../protocol/smi/instance.js';
import { BASE_RANGES, labelOf, type MibSyntax } from '../../../protocol/smi/node.js';
import { oddityOf } from '../../../protocol/snmp/odd-value.js';
import { Type, type Value } from '../../../protocol/value.js';
import { decodeOpaqueNumber } from '../../../protocol/opaque-number.js';
import { WIRE_TYPES } from '../../../protocol/smi/wire-types.js';

export type Plain = string | number | null | readonly (string | number)[];

const BINARY = /[^\P{Cc}\t\n\r]/u;

export function hexPairs(octets: Uint8Array): string[] {
  return Array.from(octets, (octet) => octet.toString(16).toUpperCase().padStart(2, '0'));
}

export function setBits(octets: Uint8Array): number[] {
  return [...octets].flatMap((octet, at) =>
    [0, 1, 2, 3, 4, 5, 6, 7].filter((bit) => octet & (0x80 >> bit)).map((bit) => at * 8 + bit),
  );
}

/** With the labels and the display hint applied. */
export function plainValue(value: Value, declared: MibSyntax | undefined): Plain {
  const syntax = declared && WIRE_TYPES[declared.base].tag === value.type ? declared : undefined;
  if (typeof value.data === 'number') return plainNumber(value.data, syntax);
  if (value.type === Type.OctetString) {
    if (syntax?.base === 'BITS') return setBits(value.data).map((bit) => labelOf(syntax, bit) ?? bit);
    return plainOctets(value.data, syntax?.hint);
  }
  const number = value.type === Type.Opaque ? decodeOpaqueNumber(value.data)?.value : undefined;
  if (number === undefined) return rawValue(value);
  return typeof number === 'number' && Number.isFinite(number) ? number : String(number);
}

export function plainIndex(value: IndexValue): Plain {
  const { syntax } = value.part;
  const octets = indexOctets(value);
  if (octets) return plainOctets(octets, value.addressHint ?? syntax.hint);
  if (BASE_RANGES[syntax.base]) return plainNumber(value.arcs[0]!, syntax);
  if (syntax.base === 'OBJECT IDENTIFIER') return formatOid(value.content);
  return value.content.slice(syntax.base === 'NetworkAddress' ? 1 : 0).join('.');
}

function plainNumber(number: number, syntax: MibSyntax | undefined): Plain {
  return (
    labelOf(syntax, number) ?? (syntax?.hint?.startsWith('d-') ? Number(formatInteger(syntax.hint, number)) : number)
  );
}

function plainOctets(octets: Uint8Array, hint: string | undefined): string {
  const hex = (): string => hexPairs(octets).join(' ');
  if (hint) return formatOctets(hint, octets, { decode: (text) => (isUtf8(text) ? text.toString() : hex()) });
  const text = Buffer.from(octets).toString();
  return isUtf8(octets) && !BINARY.test(text) ? text : hex();
}

/** A Counter64 is a string, as a JSON number cannot hold it. */
export function rawValue(value: Value): Plain {
  const { type, data } = value;
  const odd = oddityOf(value);
  if (odd?.isUnknown) return Buffer.from(odd.content).toString('hex');
  if (data === null || typeof data === 'number') return data;
  if (typeof data === 'bigint') return String(data);
  if (type === Type.ObjectIdentifier) return formatOid(data);
  return type === Type.IpAddress ? data.join('.') : Buffer.from(data).toString('hex');
}
