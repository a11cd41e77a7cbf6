/** The pieces of SMIv2 text. A caller's words reach the module only through this file, so they stay text. */
import { Buffer } from 'node:buffer';
import type { Interval, SyntaxSource } from './source.js';

const WIDTH = 72;
const INDENT = ' '.repeat(8);
const EXACT = /^[ !#-~]*$/;
/** RFC 2578 §3.1 */
export const MAX_NAME_LENGTH = 64;

export const capitalized = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

export const isDescriptor = (name: string): boolean =>
  /^[a-z][a-zA-Z\d]*$/.test(name) && name.length <= MAX_NAME_LENGTH;

/** The nearest name that SMIv2 allows: `disk_errors` gives `diskErrors`. */
export function toDescriptor(text: string): string {
  const words =
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/[a-z\d]+/gi) ?? [];
  const joined = words.map((word) => capitalized(/[a-z]/.test(word) ? word : word.toLowerCase())).join('');
  return (/^[A-Z]/.test(joined) ? joined[0]!.toLowerCase() + joined.slice(1) : `n${joined}`).slice(0, MAX_NAME_LENGTH);
}

/** A name as it is. Old modules have hyphens in theirs. */
export function word(name: string): string {
  if (/^[a-z](?:-?[a-z\d])*$/i.test(name)) return name;
  throw new RangeError(
    `${JSON.stringify(name)} cannot be a name in a MIB, which takes a letter, then letters and digits`,
  );
}

export function exact(text: string): string {
  if (EXACT.test(text)) return `"${text}"`;
  throw new RangeError(`${JSON.stringify(text)} cannot stand in a MIB, which takes ASCII without double quotes`);
}

export const clause = (keyword: string, value: string | undefined): string =>
  value === undefined ? '' : `    ${keyword.padEnd(11)} ${value}\n`;

export function prose(keyword: string, text: string): string {
  const ascii = text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/["‘’“”]/g, "'")
    .replace(/[–—]/g, '-');
  const paragraphs = ascii
    .trim()
    .split(/\n\s*\n/)
    .map((paragraph) => {
      const lines: string[] = [];
      for (const each of paragraph
        .trim()
        .split(/\s+/)
        .map((part) => part.replace(/[^!-~]/gu, '?'))) {
        if (lines.length > 0 && INDENT.length + lines.at(-1)!.length + each.length < WIDTH)
          lines.push(`${lines.pop()} ${each}`);
        else lines.push(each);
      }
      return lines.join(`\n${INDENT}`);
    });
  return `    ${keyword}\n${INDENT}"${paragraphs.join(`\n\n${INDENT}`)}"\n`;
}

/** On one line if it is short. */
export function braces(items: readonly string[]): string {
  const line = `{ ${items.join(', ')} }`;
  return line.length <= WIDTH - 24 ? line : `{\n${items.map((item) => INDENT + item).join(',\n')}\n    }`;
}

/** 2^64 is how a number holds the largest Counter64. */
const bound = (value: number): string => String(value >= 2 ** 64 ? 2n ** 64n - 1n : BigInt(value));

const intervals = (list: readonly Interval[]): string =>
  list
    .toSorted(([a], [b]) => a - b)
    .map(([min, max]) => (min === max ? bound(min) : `${bound(min)}..${bound(max)}`))
    .join(' | ');

export function restriction({ enums, ranges, sizes }: SyntaxSource): string {
  if (enums)
    return ` ${braces(enums.toSorted(([, a], [, b]) => a - b).map(([label, value]) => `${word(label)}(${value})`))}`;
  if (sizes) return ` (SIZE (${intervals(sizes)}))`;
  return ranges ? ` (${intervals(ranges)})` : '';
}

export function octetsText(octets: Uint8Array, isText: boolean): string {
  const bytes = Buffer.from(octets);
  const text = bytes.toString('latin1');
  return isText && EXACT.test(text) ? `"${text}"` : `'${bytes.toString('hex').toUpperCase()}'H`;
}

/** RFC 2578 §2, ExtUTCTime */
export const timestamp = (date: Date): string => `"${date.toISOString().replace(/\D/g, '').slice(0, 12)}Z"`;
