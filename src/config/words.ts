import { parseHex } from '../../protocol/usm/parse.js';
import { UserError } from '../util/errors.js';

export interface Word {
  readonly word: string;
  /** What follows the word, from its first character that is not blank. */
  readonly rest: string;
}

/**
 * Takes one word as snmpd does: a quote counts only at the start of a word, a backslash protects the next character,
 * and # at the start of a word begins a comment.
 */
export function takeWord(text: string): Word | undefined {
  const source = text.replace(/^[ \t]+/, '');
  if (source === '' || source.startsWith('#')) return undefined;
  const quote = /^["']/.exec(source)?.[0];
  const stops = quote ?? ' \t';
  let word = '';
  let at = quote ? 1 : 0;
  for (; at < source.length && !stops.includes(source[at]!); at++) {
    if (source[at] === '\\' && at + 1 < source.length) at++;
    word += source[at];
  }
  if (quote && at === source.length) throw new UserError(`a ${quote} is never closed; add the closing one`);
  return { word, rest: source.slice(at + 1).replace(/^[ \t]+/, '') };
}

export function splitWords(text: string): string[] {
  const words: string[] = [];
  for (let next = takeWord(text); next; next = takeWord(next.rest)) words.push(next.word);
  return words;
}

/** snmpd stores octets as 0x and hexadecimal digits, or else as text, in quotes where that could be mistaken. */
export function splitOctetStrings(text: string): Buffer[] {
  const strings: Buffer[] = [];
  for (let rest = text, next = takeWord(rest); next; rest = next.rest, next = takeWord(rest)) {
    const isHex = /^0x/i.test(rest);
    const octets = !isHex ? next.word : next.word.length === 2 ? '' : parseHex(next.word);
    if (octets === undefined) throw new RangeError('0x must be followed by pairs of hexadecimal digits');
    strings.push(Buffer.from(octets));
  }
  return strings;
}
