/** SMIv1 (RFC 1155, 1212, 1215) and SMIv2 (RFC 2578 to 2580). A definition with an error costs only itself. */
import type { CommentStyle } from './lexer.js';
import { parseDefinition, salvageIdentity } from './parse-definition.js';
import {
  isNodeMacro,
  type Broken,
  type Definition,
  type Diagnostic,
  type Import,
  type ModuleSource,
  type Report,
} from './source.js';
import { FileText } from './source-text.js';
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
  const source = new FileText(text, comments);
  const report: Report = (severity, at, message) =>
    diagnostics.push({ severity, file, at: source.position(at), message });
  const reader = new TokenReader(source.tokens({ at: 0, end: text.length }, report), report, source);
  const modules: ModuleSource[] = [];
  while (!reader.done) {
    const start = reader.peek();
    const name = findHeader(reader);
    if (name !== start.text && (name || modules.length > 0)) reader.warn(start, 'text outside a module is ignored');
    if (name) modules.push({ name, file, text: source, ...parseBody(reader) });
  }
  if (modules.length === 0) {
    report('error', 0, 'this is not a MIB: it has no "NAME DEFINITIONS ::= BEGIN"');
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
  const definitions: Definition[] = [];
  const passed: Definition[] = [];
  const broken: Broken[] = [];
  while (!reader.accept('END')) {
    if (reader.done || reader.sees('DEFINITIONS', 1)) {
      reader.report('error', reader.peek().at, 'the module has no END; the file may be cut short');
      break;
    }
    const start = reader.offset;
    const first = reader.peek();
    try {
      if (reader.sees(';') || reader.sees(',')) reader.warn(reader.next(), `stray "${first.text}"`);
      else if (reader.accept('IMPORTS')) parseImports(reader, imports);
      else if (reader.accept('EXPORTS')) skipPast(reader, ';');
      else if (reader.sees('MACRO', 1)) skipPast(reader, 'END');
      else if (reader.seesConstant()) skipConstant(reader);
      else definitions.push(parseDefinition(reader, passed));
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      reader.report('error', error.at, error.message);
      reader.offset = start + 1;
      while (!reader.done && !reader.sees('END') && !startsDefinition(reader)) reader.next();
      const identity = salvageIdentity(reader, start);
      if (identity) definitions.push(identity);
      else broken.push({ name: first.text, at: first.at });
    }
  }
  const names = new Set(passed.length > 0 ? definitions.map(({ name }) => name) : []);
  for (const node of passed) if (!names.has(node.name) && names.add(node.name)) definitions.push(node);
  return { imports, definitions, broken };
}

function skipConstant(reader: TokenReader): void {
  reader.warn(reader.peek(), `SMI has no constants; ${reader.peek().text} counts only in the ranges of this file`);
  reader.offset += 4;
}

function skipPast(reader: TokenReader, text: string): void {
  reader.skipTo(text);
  reader.next();
}

function startsDefinition(reader: TokenReader): boolean {
  if (reader.peek().kind !== 'word' || reader.sees('IMPORTS') || reader.sees('SYNTAX')) return false;
  if (reader.sees('::=', 1)) return reader.peek(2).kind === 'word' && /^[A-Z]/.test(reader.peek().text);
  if (reader.seesConstant()) return true;
  if (reader.sees('OBJECT', 1)) return reader.sees('::=', 3);
  return isNodeMacro(reader.peek(1).text) && !reader.sees(',', 2) && !reader.sees('FROM', 2);
}

function parseImports(reader: TokenReader, imports: Import[]): void {
  while (!reader.accept(';')) {
    if (startsDefinition(reader)) return reader.warn(reader.peek(), 'IMPORTS should end with ";"');
    const names: string[] = [];
    for (let afterName = false; !reader.accept('FROM');) {
      const token = reader.peek();
      const comma = reader.accept(',');
      if (comma && (!afterName || reader.sees('FROM'))) reader.warn(token, 'stray comma');
      if (comma && names.length === 0 && reader.accept(';')) return;
      if (!comma) names.push(reader.take('word', 'a name or FROM').text);
      if (!comma && afterName) reader.warn(token, `missing comma before "${token.text}"`);
      afterName = !comma;
    }
    const at = reader.take('word', 'the name of a module');
    if (reader.sees('{')) skipPast(reader, '}');
    imports.push({ from: at.text, names, at: at.at });
  }
}
