import type { Report, Token } from './source.js';

/** In ASN.1 a comment also ends at the next `--`, which many authors do not know. */
export type CommentStyle = 'asn1' | 'whole-line';

/** Control-Z ends files from DOS, and zero-width spaces come with text copied from the web. */
// oxlint-disable-next-line no-control-regex
const BLANK = /[\s\0-\x1f\x7f-\x9f\u200b]+/y;
const NEGATIVE = /-\d+/y;
const QUOTED_DIGITS = /'([0-9a-f\s]*)'h|'([01\s]*)'b/iy;
const SYMBOL = /\.\.|[^]/uy;

const [SPACE, QUOTE, DASH, COLON] = [0x20, 0x22, 0x2d, 0x3a];
const [DIGIT, LETTER, PUNCTUATION, UNDERSCORE] = [1, 2, 3, 4];

/** By ASCII code. A vendor's folder has millions of tokens, so the usual ones are read without a pattern. */
const CLASSES = new Uint8Array(128).fill(DIGIT, 0x30, 0x3a).fill(LETTER, 0x41, 0x5b).fill(LETTER, 0x61, 0x7b);
for (const mark of '{}(),;|') CLASSES[mark.charCodeAt(0)] = PUNCTUATION;
CLASSES[0x5f] = UNDERSCORE;

const classOf = (code: number): number => (code < 128 ? CLASSES[code]! : 0);

export function tokenize(text: string, report: Report, comments: CommentStyle, from = 0, to = text.length): Token[] {
  const tokens: Token[] = [];
  let at = from;
  while (at < to) {
    const code = text.charCodeAt(at);
    if (code <= SPACE) {
      at++;
      continue;
    }
    const kind = classOf(code);
    if (kind === LETTER || kind === DIGIT) {
      const word = text.slice(at, endOfWord(text, at));
      tokens.push({ kind: kind === DIGIT && /^\d+$/.test(word) ? 'number' : 'word', text: word, at });
      at += word.length;
    } else if (kind === PUNCTUATION) {
      tokens.push({ kind: 'symbol', text: text[at]!, at });
      at++;
    } else if (code === COLON && text.startsWith('::=', at)) {
      tokens.push({ kind: 'symbol', text: '::=', at });
      at += 3;
    } else if (code === QUOTE) {
      at = readString(text, at, tokens, report);
    } else if (code === DASH && text[at + 1] === '-') {
      at = skipComment(text, at, comments, report);
    } else {
      at = readUnusual(text, at, tokens);
    }
  }
  tokens.push({ kind: 'end', text: '', at: to });
  return tokens;
}

function endOfWord(text: string, start: number): number {
  let at = start + 1;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const kind = classOf(code);
    if (code === DASH ? text[at + 1] === '-' : kind === 0 || kind === PUNCTUATION) break;
  }
  return at;
}

/** Two quotes in a row stand for one. */
function readString(text: string, at: number, tokens: Token[], report: Report): number {
  const first = text.indexOf('"', at + 1);
  let close = first;
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  if (close < 0) report('error', at, 'this string has no closing quote');
  const end = close < 0 ? text.length : close + 1;
  const content = text.slice(at + 1, end - 1);
  tokens.push({ kind: 'string', text: close === first ? content : content.replaceAll('""', '"'), at });
  return end;
}

function skipComment(text: string, at: number, comments: CommentStyle, report: Report): number {
  const newline = text.indexOf('\n', at);
  const lineEnd = newline < 0 ? text.length : newline;
  if (comments === 'whole-line') return lineEnd;
  const rest = text.slice(at, lineEnd);
  const close = rest.indexOf('--', 2);
  if (rest[2] !== '-' && close < 0) return lineEnd;
  if (rest[2] !== '-' && rest[close + 2] !== '-') return at + close + 2;
  // A run of dashes is decoration, however its pairs happen to fall.
  if (rest.replace(/--.*?(?:--|$)/g, '').trim()) {
    report('warning', at, 'strictly, this run of dashes ends the comment; the whole line is taken as one');
  }
  return lineEnd;
}

function readUnusual(text: string, at: number, tokens: Token[]): number {
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(text);
  };
  let found: RegExpExecArray | null;
  if ((found = match(NEGATIVE))) {
    tokens.push({ kind: 'number', text: found[0], at });
  } else if ((found = match(QUOTED_DIGITS))) {
    tokens.push({ kind: 'hex', text: found[1]?.replace(/\s/g, '') ?? binaryToHex(found[2]!.replace(/\s/g, '')), at });
  } else if (!(found = match(BLANK))) {
    found = match(SYMBOL)!;
    tokens.push({ kind: 'symbol', text: found[0], at });
  }
  return at + found[0].length;
}

function binaryToHex(bits: string): string {
  return (
    bits &&
    BigInt(`0b${bits}`)
      .toString(16)
      .padStart(Math.ceil(bits.length / 4), '0')
  );
}
