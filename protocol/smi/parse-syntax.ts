import type { Interval, SyntaxSource, Token } from './source.js';
import { ParseError, type TokenReader } from './token-reader.js';

/** What MIN and MAX stand for: beyond every type, and still finite so that JSON holds it. */
const UNBOUNDED = 2 ** 64;

export function parseSyntax(reader: TokenReader): SyntaxSource {
  if (reader.sees('[')) return parseTagged(reader);
  if ((reader.sees('SEQUENCE') || reader.sees('CHOICE')) && reader.sees('{', 1)) {
    const type = reader.next().text;
    // The members only repeat what the columns' own definitions say.
    parseMembers(reader);
    return { type };
  }
  return parseSimple(reader);
}

export function parseMembers(reader: TokenReader): { name: Token; syntax: SyntaxSource }[] {
  return reader.list(() => ({ name: reader.take('word', 'the name of a column'), syntax: parseSimple(reader) }));
}

function parseTagged(reader: TokenReader): SyntaxSource {
  reader.expect('[');
  const isUniversal = reader.accept('UNIVERSAL');
  if (!isUniversal) reader.expect('APPLICATION');
  const tag = reader.take('number', 'a tag number');
  reader.expect(']');
  reader.accept('IMPLICIT');
  const inner = parseSimple(reader);
  return isUniversal ? inner : { type: `[APPLICATION ${tag.text}]` };
}

function parseSimple(reader: TokenReader): SyntaxSource {
  const syntax: SyntaxSource = { type: parseTypeName(reader) };
  if (reader.sees('{')) syntax.enums = parseEnums(reader);
  if (reader.accept('(')) {
    if (reader.accept('SIZE')) {
      reader.expect('(');
      syntax.sizes = parseIntervals(reader);
      reader.expect(')');
    } else {
      syntax.ranges = parseIntervals(reader);
    }
    reader.expect(')');
  } else if (reader.sees('SIZE')) {
    reader.warn(reader.next(), 'SIZE needs parentheses around it');
    reader.expect('(');
    syntax.sizes = parseIntervals(reader);
    reader.expect(')');
  }
  return syntax;
}

export function parseTypeName(reader: TokenReader, wanted = 'a type'): string {
  const { text } = reader.take('word', wanted);
  if (text === 'OCTET' || text === 'BIT') {
    reader.expect('STRING');
    return text === 'BIT' ? 'BITS' : 'OCTET STRING';
  }
  if (text === 'OBJECT') {
    reader.expect('IDENTIFIER');
    return 'OBJECT IDENTIFIER';
  }
  if (text === 'SEQUENCE') {
    reader.expect('OF');
    reader.take('word', 'the type of the rows');
    return 'SEQUENCE OF';
  }
  return text;
}

function parseEnums(reader: TokenReader): [string, number][] {
  const enums = new Map<string, number>();
  reader.list(() => {
    const label = reader.peek().kind === 'number' ? reader.next() : reader.take('word', 'a label such as up(1)');
    reader.expect('(');
    const value = parseNumber(reader);
    reader.expect(')');
    checkSpelling(reader, label);
    if (enums.has(label.text)) reader.warn(label, `the label ${label.text} is used twice; the first counts`);
    else enums.set(label.text, value);
  });
  return [...enums];
}

function parseIntervals(reader: TokenReader): Interval[] {
  const intervals: Interval[] = [];
  do {
    const start = reader.peek();
    const min = parseBound(reader, -UNBOUNDED);
    // A name that stands alone, and has no value, leaves both ends open.
    const max = reader.accept('..') ? parseBound(reader, UNBOUNDED) : Math.abs(min) === UNBOUNDED ? UNBOUNDED : min;
    if (min > max) reader.warn(start, `the range ${min}..${max} is backwards`);
    intervals.push(min > max ? [max, min] : [min, max]);
  } while (reader.accept('|'));
  return intervals;
}

function parseBound(reader: TokenReader, open: number): number {
  if (reader.accept('MIN')) return -UNBOUNDED;
  if (reader.accept('MAX')) return UNBOUNDED;
  if (reader.peek().kind !== 'word' || !/^[a-z]/i.test(reader.peek().text)) return parseNumber(reader);
  const name = reader.next();
  const value = reader.constant(name.text);
  const taken = value ? `is taken as ${numberOf(value)}` : 'has no value in this file, so it sets no limit';
  reader.warn(name, `a range takes numbers; ${name.text} ${taken}`);
  return value ? numberOf(value) : open;
}

function parseNumber(reader: TokenReader): number {
  const isInC = reader.peek().kind === 'word' && /^0x[\da-f]+$/i.test(reader.peek().text);
  if (isInC) reader.warn(reader.peek(), "SMI writes hex as 'ff'H");
  return numberOf(isInC || reader.peek().kind === 'hex' ? reader.next() : reader.take('number', 'a number'));
}

function numberOf(token: Token): number {
  const value = Number(token.kind === 'hex' ? `0x0${token.text}` : token.text);
  if (Math.abs(value) > UNBOUNDED) throw new ParseError(token.at, 'this number does not fit in 64 bits');
  return value;
}

/** RFC 2578 §3.1 */
export function checkSpelling(reader: TokenReader, name: Token): void {
  if (name.text.includes('_')) reader.warn(name, `${name.text} has an underscore, which SMI does not allow`);
  else if (name.text[0]! <= '9') reader.warn(name, `${name.text} should start with a letter`);
}
