/** Varbinds as Net-SNMP's tools print them. Scripts match on this text, so it is kept to the letter. */
import { formatInteger } from '../../../../protocol/smi/display-hint.js';
import { labelOf, type MibSyntax } from '../../../../protocol/smi/node.js';
import { ObsoleteTag, type Oddity, oddityOf } from '../../../../protocol/snmp/odd-value.js';
import { isException, Type, type Value, type Varbind } from '../../../../protocol/value.js';
import { decodeOpaqueNumber } from '../../../../protocol/opaque-number.js';
import { hexPairs } from '../../../client/mib/plain-value.js';
import { printFloat } from './float.js';
import { printName } from './name.js';
import { printBits, printHex, printOctets, withType } from './octets.js';
import { printDuration } from './ticks.js';
import type { Style } from './style.js';
import { WIRE_TYPES } from '../../../../protocol/smi/wire-types.js';

export function printVarbind(style: Style, varbind: Varbind): string {
  const value = printValue(style, varbind);
  if (style.valueOnly) return value;
  return `${printName(style, varbind.name)}${style.quick && !style.quickEquals ? ' ' : ' = '}${value}`;
}

export function printValue(style: Style, { name, value }: Varbind): string {
  const { syntax, units } = style.mib.nearest(name) ?? {};
  const oddity = oddityOf(value);
  if (oddity?.isUnknown) return printUnknown(style, oddity);
  const expected = syntax && WIRE_TYPES[syntax.base];
  if (expected && expected.tag !== value.type && !isException(value)) {
    return (style.quickEquals ? '' : `Wrong Type (should be ${expected.label}): `) + printData(style, value);
  }
  const text = printData(style, value, syntax);
  return units && style.units && takesUnits(style, value, text, syntax) ? `${text} ${units}` : text;
}

/** An NSAP address is the only one that Net-SNMP gets as far as printing. */
function printUnknown(style: Style, { tag, content }: Oddity): string {
  if (tag === ObsoleteTag.NsapAddress) return 'Variable has bad type';
  return withType(style, `Unknown type 0x${hexPairs(Uint8Array.of(tag))[0]}`, printHex(style, content));
}

function takesUnits(style: Style, { type, data }: Value, text: string, syntax?: MibSyntax): boolean {
  if (type === Type.TimeTicks) return !style.numericTicks;
  return data !== null && type !== Type.IpAddress && syntax?.base !== 'BITS' && text !== '""';
}

function printData(style: Style, value: Value, syntax?: MibSyntax): string {
  const hint = style.hints ? syntax?.hint : undefined;
  const sentAs = oddityOf(value)?.tag;
  switch (value.type) {
    case Type.Integer:
      return withType(style, 'INTEGER', printEnum(style, value.data, syntax) ?? printNumber(value.data, hint));
    case Type.Gauge32:
      if (sentAs === ObsoleteTag.UInteger32) return printEnum(style, value.data, syntax) ?? String(value.data);
      return withType(style, 'Gauge32', printNumber(value.data, hint));
    case Type.Counter32:
      return withType(style, 'Counter32', String(value.data));
    case Type.Counter64:
      return withType(style, 'Counter64', String(value.data));
    case Type.TimeTicks:
      return (
        (style.quick || style.numericTicks ? '' : `Timeticks: (${value.data}) `) + printDuration(style, value.data)
      );
    case Type.OctetString:
      return syntax?.base === 'BITS' || sentAs === ObsoleteTag.BitString
        ? printBits(style, value.data, syntax)
        : printOctets(style, value.data, hint);
    case Type.ObjectIdentifier:
      return withType(style, 'OID', printName(style, value.data));
    case Type.IpAddress:
      if (syntax?.base === 'NetworkAddress') return withType(style, 'Network Address', hexPairs(value.data).join(':'));
      return withType(style, 'IpAddress', value.data.join('.'));
    case Type.Opaque:
      return printOpaque(style, value.data);
    case Type.Null:
      return 'NULL';
    case Type.NoSuchObject:
      return 'No Such Object available on this agent at this OID';
    case Type.NoSuchInstance:
      return 'No Such Instance currently exists at this OID';
    case Type.EndOfMibView:
      return 'No more variables left in this MIB View (It is past the end of the MIB tree)';
  }
}

function printEnum(style: Style, number: number, syntax?: MibSyntax): string | undefined {
  const label = style.numericEnums ? undefined : labelOf(syntax, number);
  return label && (style.quick ? label : `${label}(${number})`);
}

function printNumber(number: number, hint?: string): string {
  if (!hint) return String(number);
  if (hint === 'b') return (number >>> 0).toString(2).padStart(32, '0');
  if (!hint.startsWith('d')) return formatInteger(hint, BigInt.asUintN(64, BigInt(number)));
  return formatInteger(hint, number).replace(/^(-?)0\./, '$1.');
}

function printOpaque(style: Style, octets: Uint8Array): string {
  const number = decodeOpaqueNumber(octets);
  if (!number) return withType(style, 'OPAQUE', printHex(style, octets));
  const text = number.kind === 'Float' ? printFloat(number.value, style.precision) : String(number.value);
  return withType(style, `Opaque: ${number.kind}`, text);
}
