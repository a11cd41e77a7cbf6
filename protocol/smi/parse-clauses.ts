import { MAX_ARC } from '../oid.js';
import { parseSyntax, parseTypeName } from './parse-syntax.js';
import type { Clauses, DefaultSource, Definition } from './source.js';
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

/** Reads a name that is defined elsewhere, and keeps its place for the message that says it is not. */
function mention(reader: TokenReader, into: Clauses, wanted: string): string {
  const at = reader.peek();
  const name = parseTypeName(reader, wanted);
  (into.mentions ??= new Map()).set(name, at);
  return name;
}

export function readSyntax(reader: TokenReader, into: Clauses): void {
  const at = reader.peek();
  into.syntax = parseSyntax(reader);
  (into.mentions ??= new Map()).set(into.syntax.type, at);
}

function readAccess(reader: TokenReader, into: Clauses): void {
  const access = reader.peek().text.toLowerCase();
  if (!ACCESS_WORDS.includes(access)) reader.fail(`one of ${ACCESS_WORDS.join(', ')}`);
  reader.next();
  into.access = access;
}

function readIndex(reader: TokenReader, into: Clauses): void {
  into.index = reader.list(() => {
    if (into.implied) throw new ParseError(reader.peek(), 'only the last part of an index can be IMPLIED');
    if (reader.accept('IMPLIED')) into.implied = true;
    return mention(reader, into, 'the name of an object');
  });
}

function readAugments(reader: TokenReader, into: Clauses): void {
  reader.expect('{');
  into.augments = mention(reader, into, "the name of a table's entry");
  reader.expect('}');
}

function readObjects(reader: TokenReader, into: Clauses): void {
  into.objects = reader.list(() => mention(reader, into, 'the name of an object'));
}

function readDefault(reader: TokenReader, into: Clauses): void {
  reader.expect('{');
  const at = reader.peek();
  (into.mentions ??= new Map()).set('DEFVAL', at);
  const value = readDefaultValue(reader);
  if (value && reader.sees('}')) into.default = value;
  else reader.report('warning', at, 'this DEFVAL cannot be read, and is ignored');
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
  else into.parent = mention(reader, into, 'the name of an enterprise');
}

/** What these clauses go on to say binds implementers, and adds nothing to the tree. */
const skipConformance: ClauseParser = (reader) => reader.skipTo('::=');

const CLAUSES = new Map<string, ClauseParser>([
  ['SYNTAX', readSyntax],
  ['ACCESS', readAccess],
  ['MAX-ACCESS', readAccess],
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
  ['REFERENCE', readText],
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
    if (reader.sees(',')) reader.report('warning', reader.next(), 'stray comma');
    const parse = reader.peek().kind === 'word' && CLAUSES.get(reader.peek().text);
    if (!parse) return;
    reader.next();
    parse(reader, into);
  }
}

export function readArc(reader: TokenReader): number {
  const token = reader.take('number', 'a number');
  const arc = Number(token.text);
  if (arc < 0 || arc > MAX_ARC) throw new ParseError(token, `a number in an OID must be from 0 to ${MAX_ARC}`);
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
  if (reader.peek().kind === 'word' && !reader.sees('(', 1)) into.parent = mention(reader, into, 'a name');
  const arcs: number[] = (into.arcs = []);
  const passed: Definition[] = [];
  while (!reader.sees('}') || (!into.parent && arcs.length === 0)) {
    if (reader.peek().kind === 'word' && reader.sees('(', 1)) {
      const at = reader.next();
      reader.next();
      arcs.push(readBracketedArc(reader));
      if (!reader.sees('}')) passed.push({ name: at.text, at, parent: into.parent, arcs: [...arcs] });
    } else {
      if (reader.peek().kind !== 'number') reader.fail('a number or "}"');
      arcs.push(readArc(reader));
    }
  }
  reader.next();
  return passed;
}
