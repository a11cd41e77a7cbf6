import type { Row, ScalarDefinition, Syntax, TableDefinition, TypedValue } from 'agentxd';
import { cached } from '../cached.js';
import type { Host } from '../host.js';
import { hasRoom } from '../network/tables.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';

type Arcs = readonly number[];
type Fields = Readonly<Record<string, unknown>>;
/** In the order of their keys. */
type Rows = readonly { readonly key: Arcs; readonly fields: Fields }[];

/** A scalar, or a column. */
interface MibObject {
  readonly oid: Arcs;
  readonly name: string;
  readonly syntax: Syntax;
  rows(): Soon<Rows>;
}

/** So that a walk of a long table does not spend its time reading it again. */
const MS_PER_ROW = 0.1;
const BASE_TYPES: Readonly<Record<string, string>> = {
  InetAddress: 'OctetString',
  RowStatus: 'Integer32',
  TruthValue: 'Integer32',
};

/**
 * Answers for the scalars and tables of a MIB that is registered as one subtree. Cells are plain values, and addresses
 * are octets. Of rows with one index, the first shows.
 */
export class MibReader {
  private readonly objects: MibObject[] = [];

  constructor(private readonly host: Host) {}

  /** `read` gives their values by name. */
  scalars(definitions: readonly (ScalarDefinition & { readonly name: string })[], read: () => Soon<Fields>): this {
    const rows = this.host.cached(() => andThen(read(), (fields) => [{ key: [0], fields }]));
    return this.add(definitions.map((syntax) => ({ oid: arcsOf(syntax.oid), name: syntax.name, syntax, rows })));
  }

  table<const T extends TableDefinition>(definition: T, read: () => Soon<readonly Row<T>[]>): this {
    const { host } = this;
    let count = 0;
    const load = async (): Promise<Rows> => {
      count = 0;
      const keyed = await mapInSlices((await read()) as readonly Fields[], (fields) =>
        hasRoom(host, definition.name, count++)
          ? { key: definition.index.flatMap((part) => keyArcs(part, fields[part.name])), fields }
          : undefined,
      );
      return keyed.sort((a, b) => compare(a.key, b.key));
    };
    const rows = cached(load, () => host.settings.cacheMs + count * MS_PER_ROW);
    const entry = [...arcsOf(definition.oid), 1];
    return this.add(
      Object.entries(definition.columns).map(([name, syntax]) => ({ oid: [...entry, syntax.id], name, syntax, rows })),
    );
  }

  async get(oid: string): Promise<TypedValue | undefined | 'noSuchObject'> {
    const arcs = arcsOf(oid);
    const object = this.objects.find((each) => compare(arcs.slice(0, each.oid.length), each.oid) === 0);
    if (!object) return 'noSuchObject';
    const [rows, key] = [await object.rows(), arcs.slice(object.oid.length)];
    const row = rows[firstFrom(rows, key)];
    return row && compare(row.key, key) === 0 ? valueOf(object, row.fields) : undefined;
  }

  async next(oid: string): Promise<(TypedValue & { readonly oid: string }) | undefined> {
    const arcs = arcsOf(oid);
    for (const object of this.objects) {
      const order = compare(object.oid, arcs.slice(0, object.oid.length));
      if (order < 0) continue;
      const rows = await object.rows();
      for (let at = order > 0 ? 0 : firstFrom(rows, [...arcs.slice(object.oid.length), 0]); at < rows.length; at++) {
        const value = valueOf(object, rows[at]!.fields);
        if (value) return { ...value, oid: `.${[...object.oid, ...rows[at]!.key].join('.')}` };
      }
    }
    return undefined;
  }

  private add(objects: readonly MibObject[]): this {
    this.objects.push(...objects);
    this.objects.sort((a, b) => compare(a.oid, b.oid));
    return this;
  }
}

function arcsOf(oid: string): Arcs {
  return oid.slice(1).split('.').map(Number);
}

function compare(a: Arcs, b: Arcs): number {
  for (let at = 0; at < a.length && at < b.length; at++) if (a[at] !== b[at]) return a[at]! - b[at]!;
  return a.length - b.length;
}

function firstFrom(rows: Rows, key: Arcs): number {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compare(rows[middle]!.key, key) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** RFC 2578 §7.7: octets have their number in front, unless that is fixed. */
function keyArcs(syntax: Syntax, value: unknown): Arcs {
  if (value instanceof Uint8Array) return syntax.type === 'InetAddress' ? [value.length, ...value] : [...value];
  return [numberOf(syntax, value) as number];
}

function numberOf({ type, enums }: Syntax, value: unknown): unknown {
  if (type === 'TruthValue') return value ? 1 : 2;
  if (type === 'RowStatus') return value === 'active' ? 1 : 2;
  return typeof value === 'string' && enums ? enums[value] : value;
}

function valueOf({ name, syntax }: MibObject, fields: Fields): TypedValue | undefined {
  if (fields[name] === undefined) return undefined;
  return { type: BASE_TYPES[syntax.type] ?? syntax.type, value: numberOf(syntax, fields[name]) } as TypedValue;
}
