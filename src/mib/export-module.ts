/** A plugin's definitions as the data of an SMIv2 module. */
import { compareOids, formatOid, isWithin, type Oid, oidsEqual, parseOid } from '../../protocol/oid.js';
import type { Mib } from '../../protocol/smi/mib.js';
import {
  type ColumnSpec,
  conformanceFor,
  type ModuleSpec,
  type NodeSpec,
  type TableSpec,
} from '../../protocol/smi/module-spec.js';
import type { MibNode } from '../../protocol/smi/node.js';
import { toDescriptor } from '../../protocol/smi/write-clauses.js';
import type {
  IndexDefinition,
  NotificationDefinition,
  ScalarDefinition,
  TableDefinition,
} from '../shared/objects/definitions.js';
import { UserError } from '../util/errors.js';
import { ModuleNames } from './export-names.js';
import { SyntaxMapper } from './export-syntax.js';

export interface PluginDefinitions {
  readonly scalars: readonly ScalarDefinition[];
  readonly tables: readonly TableDefinition[];
  readonly notifications: readonly NotificationDefinition[];
  /** The OIDs that are served with no definition. */
  readonly subtrees: readonly string[];
}

/** Well past the numbers that a plugin may yet use below its own root. */
const CONFORMANCE_ARC = 1000;
const ENTERPRISE_LENGTH = 7;

export interface ExportSettings {
  readonly module: string;
  readonly date: Date;
  /** Where the objects come from that the plugin refers to and does not define. */
  readonly mib: Mib;
  warn(message: string): void;
}

export function moduleFor(definitions: PluginDefinitions, settings: ExportSettings): ModuleSpec {
  return new Exporter(settings).module(definitions);
}

const entryOf = (table: TableDefinition): Oid => [...parseOid(table.oid), table.entry ?? 1];

class Exporter {
  private readonly names: ModuleNames;
  private readonly mapper: SyntaxMapper;
  /** The names of scalars and columns, by OID. */
  private readonly objects = new Map<string, string>();
  private readonly nodes: NodeSpec[] = [];
  private readonly imports = new Set<MibNode>();

  constructor(private readonly settings: ExportSettings) {
    this.names = new ModuleNames(toDescriptor(settings.module.replace(/-MIB$/, '')), settings.warn);
    this.mapper = new SyntaxMapper(this.names);
  }

  module({ scalars, tables, notifications }: PluginDefinitions): ModuleSpec {
    const { names, nodes, settings } = this;
    for (const scalar of scalars) this.scalar(scalar);
    // An index may be a column of a later table.
    const specs = tables.map((table) => this.table(table));
    specs.forEach((spec, at) => nodes.push(this.indexed(spec, tables[at]!)));
    for (const notification of notifications) this.notification(notification);
    const root = rootOf(nodes.map(({ oid }) => oid));
    let arc = CONFORMANCE_ARC;
    while (nodes.some(({ oid }) => isWithin(oid, [...root, arc]))) arc++;
    nodes.push(...conformanceFor(nodes, [...root, arc], (suffix) => names.make(names.prefix + suffix)));
    const identity = names.make(`${names.prefix}MIB`);
    for (const oid of this.mapper.values) {
      const isNamed =
        oidsEqual(oid, root) || this.objects.has(formatOid(oid)) || nodes.some((node) => oidsEqual(node.oid, oid));
      if (!isNamed && !this.imported(oid))
        nodes.push({ kind: 'branch', name: names.make(`${names.prefix}Value`), oid });
    }
    return {
      name: settings.module,
      identity: {
        name: identity,
        oid: root,
        organization: 'Not stated.',
        contact: 'Not stated.',
        description: 'The objects of an agentxd plugin.',
        revisions: [{ date: settings.date, description: "Written from the plugin's definitions." }],
      },
      imports: [
        { name: 'Float', from: 'NET-SNMP-TC' },
        ...[...this.imports].map(({ name, module, oid }) => ({ name, from: module, oid })),
      ],
      conventions: this.mapper.conventions,
      nodes,
    };
  }

  private name({ name, oid }: { name?: string; oid: string }, kind: string): string {
    return name ? this.names.keep(name) : this.names.make(`${this.names.prefix}${kind}${parseOid(oid).at(-1)}`);
  }

  private scalar(scalar: ScalarDefinition): string {
    const [name, oid] = [this.name(scalar, 'Scalar'), parseOid(scalar.oid)];
    const access = scalar.access === 'read-create' ? 'read-write' : (scalar.access ?? 'read-only');
    this.nodes.push({
      kind: 'scalar',
      name,
      oid,
      syntax: this.mapper.syntax(name, scalar),
      access,
      description: describe(name),
    });
    this.objects.set(formatOid(oid), name);
    return name;
  }

  private table(table: TableDefinition): TableSpec {
    const name = this.name(table, 'Table');
    const stem = name.replace(/Table$/, '');
    const creates = Object.values(table.columns).some(({ access }) => access === 'read-create');
    const columns = Object.entries(table.columns).map(([key, column]): ColumnSpec => {
      const own = this.names.keep(key, stem);
      let { access = 'read-only' } = column;
      if (creates && access === 'read-write') {
        this.settings.warn(`${own} is read-create in the MIB: SMI allows no read-write column beside such a one`);
        access = 'read-create';
      }
      this.objects.set(formatOid([...entryOf(table), column.id]), own);
      const syntax = this.mapper.syntax(
        own,
        column,
        table.index.some((part) => part.name === key),
      );
      return {
        id: column.id,
        name: own,
        syntax,
        access,
        default: this.mapper.default(own, column),
        description: describe(own),
      };
    });
    for (const part of table.index.filter((each) => !Object.hasOwn(table.columns, each.name))) {
      const oid = part.oid === undefined ? undefined : parseOid(part.oid);
      if (oid && !oidsEqual(oid.slice(0, -1), entryOf(table))) continue;
      const id = oid?.at(-1) ?? freeId(table, columns);
      const own = this.names.keep(part.name, stem);
      this.objects.set(formatOid([...entryOf(table), id]), own).set(`${table.oid} ${part.name}`, own);
      const syntax = this.mapper.syntax(own, part, true);
      columns.push({ id, name: own, syntax, access: 'not-accessible', description: describe(own) });
    }
    const entry = { name: this.names.make(`${stem}Entry`), id: table.entry, description: `A row of ${name}.` };
    return { kind: 'table', name, oid: parseOid(table.oid), entry, index: [], columns, description: describe(name) };
  }

  private indexed(spec: TableSpec, table: TableDefinition): TableSpec {
    const nameOf = ({ name, oid }: IndexDefinition): string => {
      const column = Object.hasOwn(table.columns, name) ? table.columns[name] : undefined;
      const own = this.objects.get(column ? formatOid([...entryOf(table), column.id]) : `${table.oid} ${name}`);
      return own ?? this.object(parseOid(oid!)) ?? unknown(`the index ${name} of ${spec.name}`, oid!);
    };
    return { ...spec, index: table.index.map(nameOf), implied: table.index.at(-1)?.implied };
  }

  private notification(notification: NotificationDefinition): void {
    const name = this.name(notification, 'Notification');
    const members = Object.entries(notification.objects ?? {}).map(([key, object]) => {
      const known = this.object(parseOid(object.oid));
      if (known || object.index) return known ?? unknown(`the object ${key} of ${name}`, object.oid);
      return this.scalar({ ...object, name: key, access: 'accessible-for-notify' });
    });
    this.nodes.push({
      kind: 'notification',
      name,
      oid: parseOid(notification.oid),
      members,
      description: describe(name),
    });
  }

  private object(oid: Oid): string | undefined {
    return this.objects.get(formatOid(oid)) ?? (this.settings.mib.nearest(oid)?.syntax && this.imported(oid));
  }

  private imported(oid: Oid): string | undefined {
    const node = this.settings.mib.nearest(oid);
    if (!node?.module || node.module === this.settings.module || !oidsEqual(node.oid, oid)) return undefined;
    if (!this.imports.has(node) && !this.names.reserve(node.name)) {
      throw new UserError(`${node.name} is the name of ${formatOid(oid)} in ${node.module}; rename the plugin's own`);
    }
    this.imports.add(node);
    return node.name;
  }
}

/** A definition has no description, so its name is spelled out for the author to improve on. */
const describe = (name: string): string =>
  `The ${name.replace(/(?<=[a-z\d])[A-Z][a-z]/g, (start) => ` ${start.toLowerCase()}`)}.`;

function unknown(what: string, oid: string): never {
  throw new UserError(
    `${what} is ${oid}, which neither the plugin nor a loaded module defines; load its module with -m`,
  );
}

function freeId(table: TableDefinition, columns: readonly ColumnSpec[]): number {
  const isTaken = (id: number): boolean =>
    columns.some((column) => column.id === id) ||
    table.index.some(({ oid }) => oid !== undefined && oidsEqual(parseOid(oid), [...entryOf(table), id]));
  let id = 1;
  while (isTaken(id)) id++;
  return id;
}

/** The deepest OID above all nodes, or above those of the last enterprise, where the plugin serves standard ones too. */
function rootOf(oids: readonly Oid[]): Oid {
  const sorted = oids.toSorted(compareOids);
  const last = sorted.findLast((oid) => isWithin(oid, [1, 3, 6, 1, 4, 1])) ?? sorted.at(-1)!;
  const near = sorted.filter((oid) => isWithin(oid, last.slice(0, ENTERPRISE_LENGTH)));
  let root = last.slice(0, -1);
  while (near.some((oid) => !isWithin(oid, root))) root = root.slice(0, -1);
  return root;
}
