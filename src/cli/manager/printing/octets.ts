import { formatOctets } from '../../../../protocol/smi/display-hint.js';
import { labelOf, type MibSyntax } from '../../../../protocol/smi/node.js';
import { hexPairs, setBits } from '../../../client/mib/plain-value.js';
import { decodeKeepingBytes } from './agent-text.js';
import type { Style } from './style.js';

const NOT_TEXT = /[^\t-\r -~]/g;

const toChars = (octets: Uint8Array): string => Buffer.from(octets).toString('latin1');
const toText = (octets: Uint8Array): string => toChars(octets).replace(NOT_TEXT, '.');

export function withType({ quick }: Style, type: string, text: string): string {
  return quick ? text : `${type}: ${text}`;
}

export function printOctets(style: Style, octets: Uint8Array, hint?: string): string {
  if (hint) {
    const decode = (text: Buffer): string => (text.includes(0) ? escapeText(text) : decodeKeepingBytes(text));
    return withType(style, 'STRING', formatOctets(hint, octets, { padHex: style.padHex && 'singleOctets', decode }));
  }
  if (octets.length === 0) return '""';
  const isHex = style.strings === 'guess' ? toChars(octets).search(NOT_TEXT) >= 0 : style.strings === 'hex';
  if (!isHex) return withType(style, 'STRING', `"${escapeText(octets)}"`);
  return style.quick ? `"${printHex(style, octets)}"` : `Hex-STRING: ${printHex(style, octets)}`;
}

export function printBits(style: Style, octets: Uint8Array, syntax?: MibSyntax): string {
  if (style.quick) return `"${printHex(style, octets)}"`;
  const bits = setBits(octets).map((bit) => {
    const label = style.numericEnums ? undefined : labelOf(syntax, bit);
    return label ? `${label}(${bit}) ` : `${bit} `;
  });
  return `BITS: ${printHex(style, octets)}${bits.join('')}`;
}

export function printHex({ hexPerLine, textBesideHex }: Style, octets: Uint8Array): string {
  const lines: string[] = [];
  const perLine = hexPerLine || Infinity;
  for (let at = 0; at === 0 || at < octets.length; at += perLine) {
    const line = octets.subarray(at, at + perLine);
    const pairs = hexPairs(line).map((pair) => `${pair} `);
    lines.push(pairs.join('') + (textBesideHex ? `  [${toText(line)}]` : ''));
  }
  return lines.join('\n');
}

function escapeText(octets: Uint8Array): string {
  return toText(octets).replace(/["\\]/g, '\\$&');
}
