/** Values for programs: JSON and CSV. No -O option changes them. */
import { isUtf8 } from 'node:buffer';
import { formatOid } from '../../../../protocol/oid.js';
import { formatInteger, formatOctets } from '../../../../protocol/smi/display-hint.js';
import { indexOctets, type IndexValue } from '../../../../protocol/smi/instance.js';
import type { Mib } from '../../../../protocol/smi/mib.js';
import { formatName } from '../../../../protocol/smi/names.js';
import { BASE_RANGES, labelOf, type MibSyntax } from '../../../../protocol/smi/node.js';
import { oddityOf } from '../../../../protocol/snmp/odd-value.js';
import { Type, type Value, type Varbind } from '../../../../protocol/value.js';
import { printable } from '../../../util/text.js';
import { decodeOpaqueNumber } from '../../../../protocol/opaque-number.js';
import { hexPairs, setBits } from './octets.js';
import { WIRE_TYPES } from '../../../../protocol/smi/wire-types.js';

export type Plain = string | number | null | readonly (string | number)[];

/** As the client library and plugins name them. */
const TYPE_NAMES = new Map(Object.entries(Type).map(([name, tag]) => [tag, name])).set(Type.Integer, 'Integer32');
const BINARY = /[^\P{Cc}\t\n\r]/u;

export function describeVarbind(mib: Mib, { name, value }: Varbind): object {
  const node = mib.nearest(name);
  const odd = oddityOf(value);
  return {
    oid: formatOid(name),
    name: formatName(mib, name),
    type: odd?.isUnknown ? 'Unknown' : TYPE_NAMES.get(value.type),
    tag: odd?.isUnknown ? odd.tag : undefined,
    value: plainValue(value, node?.syntax),
    raw: rawValue(value),
    units: node?.units,
  };
}

/** Safe for a terminal, as JSON.stringify escapes only some of the control characters. */
export function toJson(value: unknown): string {
  return printable(JSON.stringify(value).replace(/[\x7f-\x9f]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`));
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
function rawValue(value: Value): Plain {
  const { type, data } = value;
  const odd = oddityOf(value);
  if (odd?.isUnknown) return Buffer.from(odd.content).toString('hex');
  if (data === null || typeof data === 'number') return data;
  if (typeof data === 'bigint') return String(data);
  if (type === Type.ObjectIdentifier) return formatOid(data);
  return type === Type.IpAddress ? data.join('.') : Buffer.from(data).toString('hex');
}
