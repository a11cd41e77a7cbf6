import type { Oid } from '../../../../protocol/oid.js';
import {
  formatIndexValue,
  formatInstance,
  indexOctets,
  type IndexValue,
  splitInstance,
} from '../../../../protocol/smi/instance.js';
import { formatName } from '../../../../protocol/smi/names.js';
import { indexOf, type MibNode } from '../../../../protocol/smi/node.js';
import { printOctets } from './octets.js';
import { printDuration } from './ticks.js';
import type { Style } from './style.js';

const UCD_PREFIX = /^\.iso\.org\.dod\.internet\.(?:mgmt\.mib-2|experimental|private)\./;

export function printName(style: Style, oid: Oid): string {
  const node = style.mib.nearest(oid);
  if (!node) return formatName(style.mib, oid);
  const path = formatName(style.mib, node.oid, { style: style.names === 'ucd' ? 'full' : style.names });
  const name = path + printInstance(style, node, oid.slice(node.oid.length));
  return style.names === 'ucd' ? name.replace(UCD_PREFIX, '') : name;
}

/** What follows the name of a node, with its leading dot or bracket. */
export function printInstance(style: Style, node: MibNode, instance: Oid): string {
  const index = style.numericIndex || style.names === 'numeric' ? [] : indexOf(node);
  if (!style.bracketIndex) return formatInstance(index, instance, escapeOf(style));
  const { values, rest } = splitInstance(index, instance);
  return [...values.map((value) => `[${printBracketed(style, value)}]`), ...rest.map((arc) => `.${arc}`)].join('');
}

function printBracketed(style: Style, value: IndexValue): string {
  const { base, hint } = value.part.syntax;
  const octets = indexOctets(value);
  if (octets && hint) return printOctets(style, octets, hint);
  if (base === 'OBJECT IDENTIFIER' && value.content.length > 0) return printName(style, value.content);
  if (base === 'TimeTicks') return printDuration(style, value.arcs[0]!);
  return formatIndexValue(value, escapeOf(style));
}

function escapeOf({ escapeQuotes }: Style): string {
  return escapeQuotes ? '\\' : '';
}
