/** Adds definitions to the text of a module. All that it has stays as it is, comments and layout included. */
import type { Oid } from '../oid.js';
import type { ColumnSpec, ConventionSpec, IdentitySpec, NodeSpec } from './module-spec.js';
import type { MibModule, MibNode } from './node.js';
import { parseModules } from './parser.js';
import type { Definition, ModuleSource, Token } from './source.js';
import { clause, prose, timestamp } from './write-clauses.js';
import { ModuleWriter } from './write-module.js';

const MINUTE_MS = 60_000;

export interface Additions {
  readonly revision: IdentitySpec['revisions'][number];
  readonly conventions: readonly ConventionSpec[];
  readonly nodes: readonly NodeSpec[];
  /** For tables that the module has, by their rows. */
  readonly columns: ReadonlyMap<MibNode, readonly ColumnSpec[]>;
}

interface Edit {
  readonly at: number;
  readonly text: string;
  readonly removes?: number;
}

/** `module` is the last one of the text, which has no errors. Throws a RangeError if it is not SMIv2. */
export function extendModule(text: string, module: MibModule, additions: Additions): string {
  const source = parseModules(text, '').modules.at(-1)!;
  const identity = source.definitions.find(({ macro }) => macro === 'MODULE-IDENTITY');
  if (!identity) throw new RangeError('it has no MODULE-IDENTITY');
  const oids = new Map(module.nodes.map(({ name, oid }) => [name, oid]));
  const known = new Set([
    ...source.definitions.map(({ name }) => name),
    ...source.imports.flatMap(({ names }) => names),
  ]);
  for (const { name } of [...additions.columns.values()].flat()) known.add(name);
  const writer = new ModuleWriter({
    ...additions,
    name: module.name,
    identity: { name: identity.name, oid: oids.get(identity.name)! } as IdentitySpec,
    imports: [...known].map((name) => ({ name, from: module.name, oid: oids.get(name) })),
  });

  const splicer = new Splicer(text, source);
  const afterIdentity = additions.conventions.map((each) => `\n${writer.convention(each)}`).join('');
  const edits = [
    ...splicer.revise(identity, additions.revision),
    splicer.after(identity, afterIdentity),
    ...[...additions.columns].flatMap(([row, columns]) =>
      splicer.addColumns(row, columns, (column, oid) => writer.object(column, oid)),
    ),
    splicer.after(undefined, additions.nodes.map((node) => `\n${writer.node(node)}`).join('')),
  ];
  writer.imports.delete(module.name);
  edits.push(splicer.addImports(writer.imports));

  let [result, at] = ['', 0];
  for (const edit of edits.sort((a, b) => a.at - b.at)) {
    result += text.slice(at, edit.at) + edit.text;
    at = edit.at + (edit.removes ?? 0);
  }
  return result + text.slice(at);
}

/** Finds the places for new text by tokens, so that nothing in a comment or a description misleads it. */
class Splicer {
  private readonly definitions: ReadonlyMap<string, Definition>;

  constructor(
    private readonly text: string,
    private readonly source: ModuleSource,
  ) {
    this.definitions = new Map(source.definitions.map((each) => [each.name, each]));
  }

  /** Without a definition, after the module's last. */
  after(definition: Definition | undefined, text: string): Edit {
    const last = definition ?? this.source.definitions.reduce((a, b) => (b.end! > a.end! ? b : a));
    return this.below(this.tokensOf(last).at(-1)!, last.end!, text);
  }

  /** RFC 2578 §5.5: the newest revision comes first. */
  revise(identity: Definition, { date, description }: Additions['revision']): Edit[] {
    const tokens = this.tokensOf(identity);
    const updated = tokens[tokens.findIndex((token) => isWord(token, 'LAST-UPDATED')) + 1]!;
    const digits = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)Z$/.exec(updated.text);
    if (updated.kind !== 'string') throw new RangeError('its MODULE-IDENTITY has no LAST-UPDATED');
    const before = Date.parse(`${digits?.slice(1, 4).join('-')}T${digits?.slice(4).join(':')}Z`) || 0;
    const stamp = timestamp(new Date(Math.max(date.getTime(), before + MINUTE_MS)));
    const next = tokens.find((token) => isWord(token, 'REVISION') || isWord(token, '::='))!;
    const revision = `${(clause('REVISION', stamp) + prose('DESCRIPTION', description)).trimStart()}    `;
    return [
      { at: updated.at, removes: updated.text.length + 2, text: stamp },
      { at: next.at, text: revision },
    ];
  }

  addColumns(row: MibNode, columns: readonly ColumnSpec[], write: (column: ColumnSpec, oid: Oid) => string): Edit[] {
    const sequence = this.definitions.get(this.definitions.get(row.name)!.syntax!.type);
    if (!sequence) throw new RangeError(`${row.name} has no SEQUENCE`);
    const [last, close] = this.tokensOf(sequence).slice(-2) as [Token, Token];
    const members = columns.map(({ name, syntax }) => `    ${name} ${syntax.type}`).join(',\n');
    const objects = columns.map((column) => `\n${write(column, [...row.oid, column.id])}`).join('');
    return [
      { at: last.at + last.text.length, text: isWord(last, ',') ? '' : ',' },
      this.below(last, close.at, `${members}\n`),
      this.after(this.definitions.get(row.columns!.at(-1)!.name), objects),
    ];
  }

  addImports(imports: ReadonlyMap<string, ReadonlySet<string>>): Edit {
    const tokens = this.source.text!.tokens({ at: 0, end: this.source.definitions[0]!.at! });
    const end = tokens.findLast((token) => isWord(token, ';'));
    if (!end) throw new RangeError('it has no IMPORTS');
    const lists = [...imports].filter(([, names]) => names.size > 0);
    return {
      at: end.at,
      text: lists.map(([from, names]) => `\n    ${[...names].join(', ')}\n        FROM ${from}`).join(''),
    };
  }

  private tokensOf({ at, end }: Definition): Token[] {
    return this.source.text!.tokens({ at: at!, end: end! }).slice(0, -1);
  }

  /** On the line after a token, which keeps the comment beside it, unless the next token is on the same line. */
  private below({ at }: Token, next: number, text: string): Edit {
    const lineEnd = this.text.indexOf('\n', at);
    return lineEnd >= 0 && lineEnd < next ? { at: lineEnd + 1, text } : { at: next, text: text && `\n${text}` };
  }
}

const isWord = ({ kind, text }: Token, word: string): boolean => kind !== 'string' && text === word;
