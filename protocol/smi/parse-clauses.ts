import { MAX_ARC } from '../oid.js';
import { parseSyntax, parseTypeName } from './parse-syntax.js';
import type { Clauses, DefaultSource, Definition, Token } from './source.js';
import { ParseError, type TokenReader } from './token-reader.js';

const ACCESS_WORDS = [
  'not-accessible',
  'accessible-for-notify',
  'read-only',
  'read-write',
  'read-create',
  'write-only',
];

type ClauseParser = (reader: TokenReader, into: Clauses) => unknown;

const readText = (reader: TokenReader): string => reader.take('string', 'a string in double quotes').text;

function readAccess(reader: TokenReader): string {
  const access = ACCESS_WORDS[ACCESS_WORDS.indexOf(reader.peek().text.toLowerCase())];
  if (!access) reader.fail(`one of ${ACCESS_WORDS.join(', ')}`);
  reader.next();
  return access;
}

function readIndex(reader: TokenReader, into: Clauses): void {
  let implied: Token | undefined;
  into.index = reader.list(() => {
    // Nothing could tell where such a part ends.
    if (implied) reader.warn(implied, 'only the last part of an index can be IMPLIED; this one keeps its length');
    implied = reader.sees('IMPLIED') ? reader.next() : undefined;
    return parseTypeName(reader, 'the name of an object');
  });
  if (implied) into.implied = true;
}

function readAugments(reader: TokenReader, into: Clauses): void {
  reader.expect('{');
  into.augments = parseTypeName(reader, "the name of a table's entry");
  reader.expect('}');
}

function readObjects(reader: TokenReader, into: Clauses): void {
  into.objects = reader.list(() => parseTypeName(reader, 'the name of an object'));
}

function readDefault(reader: TokenReader, into: Clauses): void {
  reader.expect('{');
  const at = reader.peek();
  const value = readDefaultValue(reader);
  if (value && reader.sees('}')) into.default = value;
  else reader.warn(at, 'this DEFVAL cannot be read, and is ignored');
  while (!reader.done && !reader.sees('}') && !reader.sees('::=')) reader.next();
  reader.expect('}');
}

function readDefaultValue(reader: TokenReader): DefaultSource | undefined {
  if (reader.accept('{')) {
    const list: string[] = [];
    while (!reader.accept('}')) {
      if (reader.accept(',')) continue;
      list.push((reader.peek().kind === 'number' ? reader.next() : reader.take('word', '"}"')).text);
      if (reader.accept('(')) list[list.length - 1] = String(readBracketedArc(reader));
    }
    return { list };
  }
  const { kind, text } = reader.peek();
  if (kind === 'symbol' || kind === 'end') return undefined;
  reader.next();
  if (kind === 'word') return { name: text };
  if (kind === 'hex') return { hex: text };
  return kind === 'number' ? { number: text } : { text };
}

function readEnterprise(reader: TokenReader, into: Clauses): void {
  if (reader.sees('{')) readOid(reader, into);
  else into.parent = parseTypeName(reader, 'the name of an enterprise');
}

/** What these clauses go on to say binds implementers, and adds nothing to the tree. Only a check reads it. */
const skipConformance: ClauseParser = (reader) => reader.skipTo('::=');

const CLAUSES = new Map<string, ClauseParser>([
  ['SYNTAX', (reader, into) => (into.syntax = parseSyntax(reader))],
  ['ACCESS', (reader, into) => (into.access = readAccess(reader))],
  ['MAX-ACCESS', (reader, into) => (into.access = readAccess(reader))],
  ['STATUS', (reader, into) => (into.status = reader.take('word', 'a status such as current').text.toLowerCase())],
  ['UNITS', (reader, into) => (into.units = readText(reader))],
  ['DISPLAY-HINT', (reader, into) => (into.hint = readText(reader))],
  [
    'DESCRIPTION',
    (reader, into) => {
      // Later ones belong to revisions.
      const text = readText(reader);
      into.description ??= text;
    },
  ],
  ['INDEX', readIndex],
  ['AUGMENTS', readAugments],
  ['OBJECTS', readObjects],
  ['VARIABLES', readObjects],
  ['NOTIFICATIONS', readObjects],
  ['DEFVAL', readDefault],
  ['ENTERPRISE', readEnterprise],
  ['REFERENCE', (reader, into) => (into.reference = readText(reader))],
  ['LAST-UPDATED', readText],
  ['ORGANIZATION', readText],
  ['CONTACT-INFO', readText],
  ['REVISION', readText],
  ['PRODUCT-RELEASE', readText],
  ['MODULE', skipConformance],
  ['SUPPORTS', skipConformance],
]);

/** Takes clauses in any order, for as long as there are some. */
export function readClauses(reader: TokenReader, into: Clauses): void {
  for (;;) {
    if (reader.sees(',')) reader.warn(reader.next(), 'stray comma');
    const parse = reader.peek().kind === 'word' && CLAUSES.get(reader.peek().text);
    if (!parse) return;
    reader.next();
    parse(reader, into);
  }
}

export function readArc(reader: TokenReader): number {
  const token = reader.take('number', 'a number');
  const arc = Number(token.text);
  if (arc < 0 || arc > MAX_ARC) throw new ParseError(token.at, `a number in an OID must be from 0 to ${MAX_ARC}`);
  return arc;
}

function readBracketedArc(reader: TokenReader): number {
  const arc = readArc(reader);
  reader.expect(')');
  return arc;
}

/** Reads `{ parent 1 }`. Returns the nodes that it names on the way, as `{ iso org(3) 6 }` does org. */
export function readOid(reader: TokenReader, into: Clauses): Definition[] {
  reader.expect('{');
  if (reader.peek().kind === 'word' && reader.sees('.', 1) && reader.peek(2).kind === 'word') reader.offset += 2;
  if (reader.peek().kind === 'word' && !reader.sees('(', 1)) into.parent = parseTypeName(reader, 'a name');
  const arcs: number[] = [];
  const passed: Definition[] = [];
  while (!reader.sees('}') || (!into.parent && arcs.length === 0)) {
    if (reader.peek().kind === 'word' && reader.sees('(', 1)) {
      const at = reader.next();
      reader.next();
      arcs.push(readBracketedArc(reader));
      if (!reader.sees('}')) passed.push({ name: at.text, at: at.at, parent: into.parent, arcs: [...arcs] });
    } else {
      if (reader.peek().kind !== 'number') reader.fail('a number or "}"');
      arcs.push(readArc(reader));
    }
  }
  reader.next();
  // A copy has no spare room, and there may be a million of these.
  into.arcs = arcs.slice();
  return passed;
}
