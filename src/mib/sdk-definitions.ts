/** Maps MIB nodes onto the SDK's definitions. */
import { isUtf8 } from 'node:buffer';
import { formatOid } from '../../protocol/oid.js';
import { BASE_RANGES, BASE_SIZE, type BaseType, type MibNode, type MibSyntax } from '../../protocol/smi/node.js';
import type { Interval } from '../../protocol/smi/source.js';
import type {
  Access,
  ColumnDefinition,
  IndexDefinition,
  NotificationDefinition,
  NotificationObject,
  ScalarDefinition,
  Syntax,
  TableDefinition,
  TypeName,
} from '../shared/objects/definitions.js';

const BASE_TYPES: Readonly<Record<BaseType, TypeName>> = {
  INTEGER: 'Integer32',
  Integer32: 'Integer32',
  Unsigned32: 'Unsigned32',
  Gauge32: 'Gauge32',
  Counter32: 'Counter32',
  Counter64: 'Counter64',
  TimeTicks: 'TimeTicks',
  'OCTET STRING': 'OctetString',
  BITS: 'Bits',
  'OBJECT IDENTIFIER': 'ObjectIdentifier',
  IpAddress: 'IpAddress',
  NetworkAddress: 'IpAddress',
  Opaque: 'Opaque',
};

/** A convention counts only on the right base type, since a vendor may use its name for something else. */
const CONVENTIONS = new Map<string, readonly [base: TypeName, type: TypeName]>([
  ['DisplayString', ['OctetString', 'DisplayString']],
  ['SnmpAdminString', ['OctetString', 'DisplayString']],
  ['OwnerString', ['OctetString', 'DisplayString']],
  ['DateAndTime', ['OctetString', 'DateAndTime']],
  ['InetAddress', ['OctetString', 'InetAddress']],
  ['TruthValue', ['Integer32', 'TruthValue']],
  ['RowStatus', ['Integer32', 'RowStatus']],
  ['TestAndIncr', ['Integer32', 'TestAndIncr']],
  ['Float', ['Opaque', 'Float']],
]);

const SELF_CONTAINED: readonly TypeName[] = ['DateAndTime', 'TruthValue', 'RowStatus', 'TestAndIncr', 'Float'];

function typeOf({ base, conventions, hint }: MibSyntax): TypeName {
  const plain = BASE_TYPES[base];
  const known = conventions.map((name) => CONVENTIONS.get(name)).find((entry) => entry?.[0] === plain);
  if (known) return known[1];
  return plain === 'OctetString' && /^\d+[at]$/.test(hint ?? '') ? 'DisplayString' : plain;
}

function narrowing(intervals: readonly Interval[] | undefined, whole: Interval | undefined): Syntax['ranges'] {
  return intervals?.some(([min, max]) => min === whole?.[0] && max === whole[1]) ? undefined : intervals;
}

function syntaxOf(syntax: MibSyntax): Syntax {
  const type = typeOf(syntax);
  if (SELF_CONTAINED.includes(type)) return { type };
  const hasLabels = type === 'Integer32' || type === 'Bits';
  return {
    type,
    enums: hasLabels && syntax.enums ? Object.fromEntries(syntax.enums) : undefined,
    ranges: narrowing(syntax.ranges, BASE_RANGES[syntax.base]),
    sizes: narrowing(syntax.sizes, BASE_SIZE),
    hint: type === 'DisplayString' || syntax.hint === 'd' ? undefined : syntax.hint,
  };
}

const accessOf = (node: MibNode): Access => (node.access === 'write-only' ? 'read-write' : (node.access as Access));

export function defaultOf({ default: value, syntax }: MibNode): ColumnDefinition['default'] {
  if (!value || !syntax) return undefined;
  if ('bits' in value) return value.bits;
  if ('oid' in value) return formatOid(value.oid);
  const { type, enums } = syntaxOf(syntax);
  if ('octets' in value) {
    if (type === 'IpAddress') return value.octets.join('.');
    if (type === 'DisplayString' && isUtf8(value.octets)) return Buffer.from(value.octets).toString();
    return type === 'Float' ? undefined : [...value.octets];
  }
  if (type === 'Counter64') return value.number;
  if (type === 'TruthValue') return value.number === 1n;
  // A row's status comes from the request that creates it.
  if (type === 'RowStatus') return undefined;
  const number = Number(value.number);
  return Object.entries(enums ?? {}).find(([, each]) => each === number)?.[0] ?? number;
}

function indexOf(row: MibNode): IndexDefinition[] {
  const taken = new Set<string>();
  return row.index!.flatMap(({ node, syntax, implied }, at): IndexDefinition[] => {
    let name = node?.name ?? `index${at + 1}`;
    if (taken.has(name)) name += at + 1;
    taken.add(name);
    const part = { name, oid: node && formatOid(node.oid), ...syntaxOf(syntax), implied: implied || undefined };
    // RFC 1212 §4.1.6
    const kind = { name: `${name}Kind`, type: 'Integer32', enums: { internet: 1 } } as const;
    return syntax.base === 'NetworkAddress' ? [kind, part] : [part];
  });
}

export function scalarDefinition(node: MibNode): ScalarDefinition {
  return { name: node.name, oid: formatOid(node.oid), ...syntaxOf(node.syntax!), access: accessOf(node) };
}

export const isReadable = (access: string | undefined): boolean =>
  access !== 'not-accessible' && access !== 'accessible-for-notify';

export function tableDefinition(table: MibNode): TableDefinition {
  const row = table.row!;
  const isHiddenIndex = (column: MibNode): boolean =>
    !isReadable(column.access) && row.index!.some((part) => part.node === column);
  const columns = wholeColumns(table).filter((column) => !isHiddenIndex(column));
  return {
    name: table.name,
    oid: formatOid(table.oid),
    entry: row.oid.at(-1) === 1 ? undefined : row.oid.at(-1),
    index: indexOf(row),
    columns: Object.fromEntries(columns.map((column) => [column.name, columnDefinition(column)])),
  };
}

function columnDefinition(column: MibNode): ColumnDefinition {
  const access = column.access === 'read-only' ? undefined : accessOf(column);
  return { id: column.oid.at(-1)!, ...syntaxOf(column.syntax!), access, default: defaultOf(column) };
}

export function notificationDefinition(node: MibNode): NotificationDefinition {
  const objects = (node.objects ?? []).map((object): [string, NotificationObject] => [
    object.name,
    { oid: formatOid(object.oid), ...syntaxOf(object.syntax!), index: object.row && indexOf(object.row) },
  ]);
  return {
    name: node.name,
    oid: formatOid(node.oid),
    objects: objects.length ? Object.fromEntries(objects) : undefined,
  };
}

/** A column with an error, or with the name of an earlier one, costs only itself. */
export function wholeColumns(table: MibNode): MibNode[] {
  const names = new Set<string>();
  return (table.row?.columns ?? []).filter(
    ({ name, syntax, incomplete }) => syntax && !incomplete && !names.has(name) && names.add(name),
  );
}

/** False where an error in the MIB left a hole. */
export function isComplete(node: MibNode): boolean {
  const isWhole = (object: MibNode): boolean =>
    Boolean(object.syntax && !object.incomplete && (!object.row || object.row.index));
  if (node.kind === 'table') return Boolean(node.row?.index) && wholeColumns(node).length > 0;
  if (node.kind === 'notification') return !node.incomplete && (node.objects ?? []).every(isWhole);
  return node.kind !== 'scalar' || isWhole(node);
}
