import type { Position, Report } from './source.js';

export interface Token extends Position {
  readonly kind: 'word' | 'number' | 'string' | 'hex' | 'symbol' | 'end';
  /** A string has lost its quotes. A hex or binary literal is given as hex digits. */
  readonly text: string;
}

/** In ASN.1 a comment also ends at the next `--`, which many authors do not know. */
export type CommentStyle = 'asn1' | 'whole-line';

/** Control-Z ends files from DOS, and zero-width spaces come with text copied from the web. */
const BLANK = /[\s\p{Cc}\u200b]+/uy;
const WORD = /[A-Za-z0-9](?:\w|-(?!-))*|-\d+/y;
const QUOTED_DIGITS = /'([0-9a-f\s]*)'h|'([01\s]*)'b/iy;
const SYMBOL = /::=|\.\.|[^]/uy;

export function tokenize(text: string, report: Report, comments: CommentStyle): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  let line = 1;
  let lineStart = 0;
  let lineEnd = endOfLine(text, 0);

  const here = (): Position => ({ line, column: at - lineStart + 1 });
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(text);
  };
  const advance = (length: number): void => {
    at += length;
    for (; lineEnd < at; line++) lineEnd = endOfLine(text, (lineStart = lineEnd + 1));
  };
  const emit = (kind: Token['kind'], value: string, length = value.length): void => {
    tokens.push({ kind, text: value, line, column: at - lineStart + 1 });
    advance(length);
  };

  while (at < text.length) {
    let found: RegExpExecArray | null;
    if ((found = match(BLANK))) {
      advance(found[0].length);
    } else if ((found = match(WORD))) {
      emit(/^-?\d+$/.test(found[0]) ? 'number' : 'word', found[0]);
    } else if (text.startsWith('--', at)) {
      const rest = text.slice(at, lineEnd);
      advance(comments === 'asn1' ? commentLength(rest, (message) => report('warning', here(), message)) : rest.length);
    } else if (text[at] === '"') {
      const close = closingQuote(text, at);
      if (close < 0) report('error', here(), 'this string has no closing quote');
      const end = close < 0 ? text.length : close + 1;
      emit('string', text.slice(at + 1, end - 1).replaceAll('""', '"'), end - at);
    } else if ((found = match(QUOTED_DIGITS))) {
      emit('hex', found[1]?.replace(/\s/g, '') ?? binaryToHex(found[2]!.replace(/\s/g, '')), found[0].length);
    } else {
      emit('symbol', match(SYMBOL)![0]);
    }
  }
  emit('end', '');
  return tokens;
}

function endOfLine(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

function commentLength(restOfLine: string, warn: (message: string) => void): number {
  const close = restOfLine.indexOf('--', 2);
  if (restOfLine[2] !== '-' && restOfLine[close + 2] !== '-') return close < 0 ? restOfLine.length : close + 2;
  // A run of dashes is decoration, however its pairs happen to fall.
  if (restOfLine.replace(/--.*?(?:--|$)/g, '').trim()) {
    warn('strictly, this run of dashes ends the comment; the whole line is taken as one');
  }
  return restOfLine.length;
}

/** Two quotes in a row stand for one. */
function closingQuote(text: string, open: number): number {
  let close = text.indexOf('"', open + 1);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  return close;
}

function binaryToHex(bits: string): string {
  return (
    bits &&
    BigInt(`0b${bits}`)
      .toString(16)
      .padStart(Math.ceil(bits.length / 4), '0')
  );
}
