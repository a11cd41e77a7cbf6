/** Plain data to the text of an SMIv2 module (RFC 2578 to 2580). */
import { compareOids, formatOid, type Oid } from '../oid.js';
import type {
  ConventionSpec,
  Described,
  ListSpec,
  ModuleSpec,
  NodeSpec,
  ObjectSpec,
  TableSpec,
} from './module-spec.js';
import type { SyntaxSource } from './source.js';
import {
  braces,
  capitalized,
  clause,
  exact,
  octetsText,
  prose,
  restriction,
  timestamp,
  word,
} from './write-clauses.js';

const ASN1_TYPES = ['INTEGER', 'OCTET STRING', 'OBJECT IDENTIFIER', 'BITS'];
const NOT_TEXT = ['OCTET STRING', 'IpAddress', 'InetAddress', 'Opaque', 'DateAndTime', 'MacAddress', 'PhysAddress'];

const USUAL_IMPORTS: Readonly<Record<string, string>> = {
  'SNMPv2-SMI': `MODULE-IDENTITY OBJECT-TYPE NOTIFICATION-TYPE Integer32 Unsigned32 Gauge32 Counter32 Counter64 TimeTicks
    IpAddress Opaque zeroDotZero internet mib-2 experimental enterprises`,
  'SNMPv2-TC': `TEXTUAL-CONVENTION DisplayString PhysAddress MacAddress TruthValue TestAndIncr RowStatus TimeStamp
    TimeInterval DateAndTime StorageType`,
  'SNMPv2-CONF': 'OBJECT-GROUP NOTIFICATION-GROUP MODULE-COMPLIANCE',
  'SNMP-FRAMEWORK-MIB': 'SnmpAdminString',
  'INET-ADDRESS-MIB': 'InetAddress InetAddressType InetPortNumber',
  'HCNUM-TC': 'CounterBasedGauge64',
};

const USUAL_PARENTS: Readonly<Record<string, string>> = {
  '.0.0': 'zeroDotZero',
  '.1': 'iso',
  '.1.3.6.1': 'internet',
  '.1.3.6.1.2.1': 'mib-2',
  '.1.3.6.1.3': 'experimental',
  '.1.3.6.1.4.1': 'enterprises',
};

const LISTS: Readonly<Record<ListSpec['kind'], readonly [macro: string, keyword: string]>> = {
  notification: ['NOTIFICATION-TYPE', 'OBJECTS'],
  'object-group': ['OBJECT-GROUP', 'OBJECTS'],
  'notification-group': ['NOTIFICATION-GROUP', 'NOTIFICATIONS'],
  compliance: ['MODULE-COMPLIANCE', 'MANDATORY-GROUPS'],
};

/** Whether a module that is written may need this name for an import. */
export const isUsualName = (name: string): boolean =>
  name === 'iso' || Object.values(USUAL_IMPORTS).some((names) => names.split(/\s+/).includes(name));

/** Throws a RangeError for a name that is malformed, unknown or defined twice, and for an OID that is used twice. */
export function writeModule(spec: ModuleSpec): string {
  return new ModuleWriter(spec).text();
}

/** Its pieces also serve to add to a module: the names that this has already are given as imports from itself. */
export class ModuleWriter {
  private readonly own = new Set<string>();
  private readonly ownOids = new Map<string, string>();
  private readonly names = new Map(Object.entries(USUAL_PARENTS));
  private readonly sources = new Map<string, string>();
  /** By module: the names that the pieces written so far need. */
  readonly imports = new Map<string, Set<string>>(Object.keys(USUAL_IMPORTS).map((from) => [from, new Set()]));

  constructor(private readonly spec: ModuleSpec) {
    for (const [from, names] of Object.entries(USUAL_IMPORTS))
      for (const name of names.split(/\s+/)) this.sources.set(name, from);
    for (const { name, from, oid } of spec.imports ?? []) {
      this.sources.set(name, from);
      if (oid) this.names.set(formatOid(oid), name);
    }
    for (const { name } of spec.conventions ?? []) this.define(name);
    for (const { name, oid } of [spec.identity, ...spec.nodes]) this.define(name, oid);
    for (const { oid, entry, columns } of spec.nodes.filter((node) => node.kind === 'table')) {
      this.define(entry.name, [...oid, entry.id ?? 1]);
      this.define(capitalized(entry.name));
      for (const { name, id } of columns) this.define(name, [...oid, entry.id ?? 1, id]);
    }
  }

  text(): string {
    const { name, conventions = [], nodes } = this.spec;
    const body = [
      this.identity(),
      ...conventions.map((convention) => this.convention(convention)),
      ...nodes.toSorted((a, b) => compareOids(a.oid, b.oid)).map((node) => this.node(node)),
    ];
    const imports = [...this.imports].flatMap(([from, names]) => {
      const lines = `${[...names].join(', ')} `.match(/\S.{0,66}(?= )/g);
      return lines ? `${lines.map((line) => `    ${line}\n`).join('')}        FROM ${word(from)}` : [];
    });
    return `${word(name)} DEFINITIONS ::= BEGIN\n\nIMPORTS\n${imports.join('\n')};\n\n${body.join('\n')}\nEND\n`;
  }

  private define(name: string, oid?: Oid): void {
    if (this.own.has(word(name))) throw new RangeError(`${name} is defined twice`);
    this.own.add(name);
    if (!oid) return;
    const key = formatOid(oid);
    if (this.ownOids.has(key)) throw new RangeError(`${name} has the same OID as ${this.ownOids.get(key)}`);
    this.ownOids.set(key, name);
    this.names.set(key, name);
  }

  /** Imports the name if it has to. */
  private use(name: string): string {
    if (this.own.has(name) || ASN1_TYPES.includes(name) || name === 'iso') return name;
    const from = this.sources.get(word(name));
    if (!from) throw new RangeError(`${name} is neither defined nor imported`);
    this.imports.set(from, (this.imports.get(from) ?? new Set<string>()).add(name));
    return name;
  }

  private place(oid: Oid): string {
    let length = oid.length - 1;
    while (length > 0 && !this.names.has(formatOid(oid.slice(0, length)))) length--;
    const parent = length > 0 ? [this.use(this.names.get(formatOid(oid.slice(0, length)))!)] : [];
    return `::= { ${[...parent, ...oid.slice(length)].join(' ')} }\n`;
  }

  private syntax(syntax: SyntaxSource): string {
    return clause('SYNTAX', this.use(syntax.type) + restriction(syntax));
  }

  private described({ status = 'current', description, reference }: Described): string {
    return (
      clause('STATUS', status) + prose('DESCRIPTION', description) + clause('REFERENCE', reference && exact(reference))
    );
  }

  private identity(): string {
    const { name, oid, organization, contact, description, revisions } = this.spec.identity;
    return [
      `${name} ${this.use('MODULE-IDENTITY')}\n`,
      clause('LAST-UPDATED', timestamp(revisions[0]!.date)),
      prose('ORGANIZATION', organization) + prose('CONTACT-INFO', contact) + prose('DESCRIPTION', description),
      ...revisions.map((each) => clause('REVISION', timestamp(each.date)) + prose('DESCRIPTION', each.description)),
      `    ${this.place(oid)}`,
    ].join('');
  }

  convention(convention: ConventionSpec): string {
    const { name, hint, syntax } = convention;
    const head = `${name} ::= ${this.use('TEXTUAL-CONVENTION')}\n`;
    return head + clause('DISPLAY-HINT', hint && exact(hint)) + this.described(convention) + this.syntax(syntax);
  }

  node(node: NodeSpec): string {
    if (node.kind === 'branch') return `${node.name} OBJECT IDENTIFIER ${this.place(node.oid)}`;
    if (node.kind === 'scalar') return this.object(node, node.oid);
    if (node.kind === 'table') return this.table(node);
    const [macro, keyword] = LISTS[node.kind];
    const members = node.members.length > 0 ? clause(keyword, braces(node.members.map((name) => this.use(name)))) : '';
    const body =
      node.kind === 'compliance' ? `${this.described(node)}    MODULE\n${members}` : members + this.described(node);
    return `${node.name} ${this.use(macro)}\n${body}    ${this.place(node.oid)}`;
  }

  object(object: ObjectSpec, oid: Oid): string {
    const { name, syntax, units, access } = object;
    return [
      `${name} ${this.use('OBJECT-TYPE')}\n`,
      this.syntax(syntax) + clause('UNITS', units && exact(units)) + clause('MAX-ACCESS', access),
      this.described(object) + clause('DEFVAL', object.default && `{ ${this.defaultText(object.default, syntax)} }`),
      `    ${this.place(oid)}`,
    ].join('');
  }

  private defaultText(value: NonNullable<ObjectSpec['default']>, { type, enums }: SyntaxSource): string {
    if ('label' in value) return word(value.label);
    if ('bits' in value) return value.bits.length > 0 ? braces(value.bits.map(word)) : '{}';
    if ('octets' in value) return octetsText(value.octets, !NOT_TEXT.includes(type));
    if ('number' in value)
      return enums?.find(([, number]) => number === Number(value.number))?.[0] ?? `${value.number}`;
    const name = this.names.get(formatOid(value.oid));
    if (!name) throw new RangeError(`${formatOid(value.oid)} needs a name to be a DEFVAL`);
    return this.use(name);
  }

  private table(table: TableSpec): string {
    const { name, oid, entry, index, implied } = table;
    const columns = table.columns.toSorted((a, b) => a.id - b.id);
    const [type, entryOid] = [capitalized(entry.name), [...oid, entry.id ?? 1]];
    const hidden = (syntax: string): string =>
      `${this.use('OBJECT-TYPE')}\n${clause('SYNTAX', syntax)}${clause('MAX-ACCESS', 'not-accessible')}`;
    const parts = index.map((part, at) => (implied && at === index.length - 1 ? 'IMPLIED ' : '') + this.use(part));
    const width = columns.reduce((most, column) => Math.max(most, column.name.length), 0);
    const members = columns.map((column) => `    ${column.name.padEnd(width)} ${this.use(column.syntax.type)}`);
    return [
      `${name} ${hidden(`SEQUENCE OF ${type}`)}${this.described(table)}    ${this.place(oid)}`,
      `${entry.name} ${hidden(type)}${this.described(entry)}${clause('INDEX', braces(parts))}    ${this.place(entryOid)}`,
      `${type} ::= SEQUENCE {\n${members.join(',\n')}\n}\n`,
      ...columns.map((column) => this.object(column, [...entryOid, column.id])),
    ].join('\n');
  }
}
