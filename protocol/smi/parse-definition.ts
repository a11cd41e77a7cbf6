import { readArc, readClauses, readOid } from './parse-clauses.js';
import { checkSpelling, parseSyntax } from './parse-syntax.js';
import { NODE_MACROS, type Definition } from './source.js';
import { ParseError, type TokenReader } from './token-reader.js';

/** `passed` gains the nodes that its OID names on the way. */
export function parseDefinition(reader: TokenReader, passed: Definition[]): Definition {
  const name = reader.take('word', 'a definition or END');
  checkSpelling(reader, name);
  if (reader.sees('::=') && !reader.sees('{', 1))
    return parseType(reader, { name: name.text, macro: 'type', at: name.at });

  const word = reader.peek().text;
  const definition = blankDefinition(
    name.text,
    NODE_MACROS.find((macro) => macro === word),
    name.at,
  );
  if (definition.macro) {
    reader.next();
    readClauses(reader, definition);
  } else if (reader.accept('OBJECT')) {
    reader.expect('IDENTIFIER');
  } else if (reader.sees('::=')) {
    reader.warn(name, `${name.text} lacks the words OBJECT IDENTIFIER`);
  } else {
    reader.fail(`OBJECT-TYPE, OBJECT IDENTIFIER or the like after ${name.text}`);
  }
  if (!reader.accept('::=')) reader.fail(definition.macro ? `a clause of ${definition.macro} or "::="` : '"::="');

  if (definition.macro === 'TRAP-TYPE') {
    if (!definition.parent && !definition.arcs) throw new ParseError(name.at, `${name.text} has no ENTERPRISE`);
    // RFC 3584 §2.1.2
    definition.arcs = [...(definition.arcs ?? []), 0, readArc(reader)];
  } else {
    passed.push(...readOid(reader, definition));
  }
  if (definition.macro === 'OBJECT-TYPE') {
    if (!definition.syntax) throw new ParseError(name.at, `${name.text} has no SYNTAX`);
    if (!definition.access) throw new ParseError(name.at, `${name.text} has no MAX-ACCESS`);
  }
  definition.end = reader.peek().at;
  return definition;
}

/** With the usual clauses in place, most definitions have one shape, which V8 makes and reads much faster. */
function blankDefinition(name: string, macro: Definition['macro'], at: number): Definition {
  const _ = undefined;
  return { name, macro, at, end: at, syntax: _, access: _, status: _, description: _, parent: _, arcs: _ };
}

function parseType(reader: TokenReader, definition: Definition): Definition {
  reader.expect('::=');
  if (reader.accept('TEXTUAL-CONVENTION')) readClauses(reader, definition);
  else definition.syntax = parseSyntax(reader);
  if (!definition.syntax) reader.fail('SYNTAX');
  definition.end = reader.peek().at;
  return definition;
}

/** What stands below an identity needs only its OID, so a slip in its prose should not cost a whole module. */
export function salvageIdentity(reader: TokenReader, start: number): Definition | undefined {
  const end = reader.offset;
  const [name, { text: macro }] = [reader.peek(start - end), reader.peek(start - end + 1)];
  if (macro !== 'MODULE-IDENTITY' && macro !== 'OBJECT-IDENTITY') return undefined;
  // A lost quote puts the end of a later definition here.
  for (reader.offset = start; reader.offset < end && !reader.peek().text.includes('::=');) reader.next();
  const definition: Definition = { name: name.text, macro, at: name.at, end: reader.peek(end - reader.offset).at };
  try {
    reader.expect('::=');
    readOid(reader, definition);
    return reader.offset === end ? definition : undefined;
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    return undefined;
  } finally {
    reader.offset = end;
  }
}
