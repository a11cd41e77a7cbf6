/** SMIv1 (RFC 1155, 1212, 1215) and SMIv2 (RFC 2578 to 2580). A definition with an error costs only itself. */
import { tokenize, type CommentStyle } from './lexer.js';
import { readArc, readClauses, readOid, readSyntax } from './parse-clauses.js';
import { checkSpelling } from './parse-syntax.js';
import {
  isNodeMacro,
  type Definition,
  type Diagnostic,
  type Import,
  type ModuleSource,
  type Report,
} from './source.js';
import { ParseError, TokenReader } from './token-reader.js';

export interface ParsedFile {
  readonly modules: readonly ModuleSource[];
  readonly diagnostics: readonly Diagnostic[];
}

export function parseModules(text: string, file: string): ParsedFile {
  const strict = parseWith('asn1', text, file);
  const errors = errorsOf(strict);
  if (errors.length === 0) return strict;
  const lenient = parseWith('whole-line', text, file);
  if (errorsOf(lenient).length >= errors.length) return strict;
  const remaining = new Set(errorsOf(lenient).map((error) => error.at?.line));
  const { at } = errors.find((error) => !remaining.has(error.at?.line)) ?? errors[0]!;
  const message =
    'strictly, a second "--" ends a comment; in this file, comments are taken to run to the end of the line';
  return { ...lenient, diagnostics: [{ severity: 'warning', file, at, message }, ...lenient.diagnostics] };
}

const errorsOf = (parsed: ParsedFile): Diagnostic[] => parsed.diagnostics.filter((each) => each.severity === 'error');

function parseWith(comments: CommentStyle, text: string, file: string): ParsedFile {
  const diagnostics: Diagnostic[] = [];
  const report: Report = (severity, at, message) => diagnostics.push({ severity, file, at, message });
  const reader = new TokenReader(tokenize(text, report, comments), report);
  const modules: ModuleSource[] = [];
  while (!reader.done) {
    const start = reader.peek();
    const name = findHeader(reader);
    if (name !== start.text && (name || modules.length > 0))
      report('warning', start, 'text outside a module is ignored');
    if (name) modules.push({ name, file, ...parseBody(reader) });
  }
  if (modules.length === 0) {
    report('error', { line: 1, column: 1 }, 'this is not a MIB: it has no "NAME DEFINITIONS ::= BEGIN"');
  }
  return { modules, diagnostics };
}

/** The names of the modules in a text, found much faster than by parsing it. */
export function moduleNames(text: string): string[] {
  const headers = [...text.matchAll(/DEFINITIONS\s*(?:\w+\s+TAGS\s*)?(?:--.*\n\s*)*::=/g)];
  return headers.flatMap(({ index }) => {
    const before = text.slice(Math.max(0, index - 4096), index).replace(/--.*|\{[^{}]*\}/g, ' ');
    return /\s$/.test(before)
      ? (before
          .trimEnd()
          .split(/\s/)
          .at(-1)!
          .match(/^[\w-]+$/) ?? [])
      : [];
  });
}

/** Moves past the next `NAME DEFINITIONS ::= BEGIN`, and gives the name. */
function findHeader(reader: TokenReader): string | undefined {
  let name: string | undefined;
  for (let depth = 0; !reader.done;) {
    const token = reader.next();
    if (token.kind === 'symbol') depth = Math.max(0, depth + Number(token.text === '{') - Number(token.text === '}'));
    if (token.kind !== 'word') continue;
    if (token.text === 'DEFINITIONS' && name) {
      if (reader.sees('TAGS', 1)) reader.offset += 2;
      if (reader.accept('::=') && reader.accept('BEGIN')) return name;
    }
    if (depth === 0) name = token.text;
  }
  return undefined;
}

function parseBody(reader: TokenReader): Omit<ModuleSource, 'name'> {
  const imports: Import[] = [];
  const definitions = new Map<string, Definition>();
  const passed: Definition[] = [];
  const broken: string[] = [];
  while (!reader.accept('END')) {
    if (reader.done || reader.sees('DEFINITIONS', 1)) {
      reader.report('error', reader.peek(), 'the module has no END; the file may be cut short');
      break;
    }
    const start = reader.offset;
    const first = reader.peek();
    try {
      if (reader.sees(';') || reader.sees(',')) reader.report('warning', reader.next(), `stray "${first.text}"`);
      else if (reader.accept('IMPORTS')) parseImports(reader, imports);
      else if (reader.accept('EXPORTS')) skipPast(reader, ';');
      else if (reader.sees('MACRO', 1)) skipPast(reader, 'END');
      else define(reader, definitions, parseDefinition(reader, passed));
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      reader.report('error', error.at, error.message);
      broken.push(first.text);
      reader.offset = start + 1;
      while (!reader.done && !reader.sees('END') && !startsDefinition(reader)) reader.next();
    }
  }
  for (const node of passed) if (!definitions.has(node.name)) definitions.set(node.name, node);
  return { imports, definitions: [...definitions.values()], broken };
}

function define(reader: TokenReader, definitions: Map<string, Definition>, definition: Definition): void {
  const earlier = definitions.get(definition.name);
  if (!earlier) return void definitions.set(definition.name, definition);
  const message = `${definition.name} is already defined on line ${earlier.at?.line}; the first counts`;
  reader.report('warning', definition.at, message);
}

function skipPast(reader: TokenReader, text: string): void {
  reader.skipTo(text);
  reader.next();
}

function startsDefinition(reader: TokenReader): boolean {
  if (reader.peek().kind !== 'word' || reader.sees('IMPORTS') || reader.sees('SYNTAX')) return false;
  if (reader.sees('::=', 1)) return reader.peek(2).kind === 'word' && /^[A-Z]/.test(reader.peek().text);
  if (reader.sees('OBJECT', 1)) return reader.sees('::=', 3);
  return isNodeMacro(reader.peek(1).text) && !reader.sees(',', 2) && !reader.sees('FROM', 2);
}

function parseImports(reader: TokenReader, imports: Import[]): void {
  while (!reader.accept(';')) {
    if (startsDefinition(reader)) return reader.report('warning', reader.peek(), 'IMPORTS should end with ";"');
    const names: string[] = [];
    for (let afterName = false; !reader.accept('FROM');) {
      const token = reader.peek();
      const comma = reader.accept(',');
      if (comma && (!afterName || reader.sees('FROM'))) reader.report('warning', token, 'stray comma');
      if (comma && names.length === 0 && reader.accept(';')) return;
      if (!comma) names.push(reader.take('word', 'a name or FROM').text);
      if (!comma && afterName) reader.report('warning', token, `missing comma before "${token.text}"`);
      afterName = !comma;
    }
    const at = reader.take('word', 'the name of a module');
    if (reader.sees('{')) skipPast(reader, '}');
    imports.push({ from: at.text, names, at });
  }
}

function parseDefinition(reader: TokenReader, passed: Definition[]): Definition {
  const at = reader.take('word', 'a definition or END');
  checkSpelling(reader, at);
  if (reader.sees('::=') && !reader.sees('{', 1)) return parseType(reader, { name: at.text, macro: 'type', at });

  const word = reader.peek().text;
  const definition: Definition = { name: at.text, macro: isNodeMacro(word) ? word : undefined, at };
  if (definition.macro) {
    reader.next();
    readClauses(reader, definition);
  } else if (reader.accept('OBJECT')) {
    reader.expect('IDENTIFIER');
  } else if (reader.sees('::=')) {
    reader.report('warning', at, `${at.text} lacks the words OBJECT IDENTIFIER`);
  } else {
    reader.fail(`OBJECT-TYPE, OBJECT IDENTIFIER or the like after ${at.text}`);
  }
  if (!reader.accept('::=')) reader.fail(definition.macro ? `a clause of ${definition.macro} or "::="` : '"::="');

  if (definition.macro === 'TRAP-TYPE') {
    if (!definition.parent && !definition.arcs) throw new ParseError(at, `${at.text} has no ENTERPRISE`);
    // RFC 3584 §2.1.2
    definition.arcs = [...(definition.arcs ?? []), 0, readArc(reader)];
  } else {
    passed.push(...readOid(reader, definition));
  }
  if (definition.macro === 'OBJECT-TYPE') {
    if (!definition.syntax) throw new ParseError(at, `${at.text} has no SYNTAX`);
    if (!definition.access) throw new ParseError(at, `${at.text} has no MAX-ACCESS`);
  }
  return definition;
}

function parseType(reader: TokenReader, definition: Definition): Definition {
  reader.expect('::=');
  if (reader.accept('TEXTUAL-CONVENTION')) readClauses(reader, definition);
  else readSyntax(reader, definition);
  if (!definition.syntax) reader.fail('SYNTAX');
  return definition;
}
