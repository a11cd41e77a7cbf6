import { compareOids, MAX_ARCS, type Oid } from '../../../protocol/oid.js';
import type { Value, Varbind } from '../../../protocol/value.js';
import { obtain } from '../../util/collections.js';
import { SortedMap } from '../../util/sorted-map.js';
import type { ColumnDefinition, TableDefinition } from './definitions.js';
import { fromWire } from './from-wire.js';
import { type Fields, RowIndexCodec } from './row-index.js';
import { isSetError } from './set-error.js';
import { checkSyntax } from './syntax.js';
import { toOid } from './to-wire.js';

export interface Column extends ColumnDefinition {
  readonly name: string;
  readonly oid: Oid;
}

/** A table's definition, checked and made ready for use. */
export class TableShape {
  readonly root: Oid;
  readonly entry: Oid;
  readonly label: string;
  readonly index: RowIndexCodec;
  /** Those that managers can reach, in order. */
  readonly columns: readonly Column[];
  /** The names of the indexes and the columns. */
  readonly fieldNames: readonly string[];
  readonly indexNames: ReadonlySet<string>;
  private readonly columnsById: ReadonlyMap<number, Column>;

  constructor(definition: TableDefinition) {
    this.root = toOid(definition.oid);
    this.entry = [...this.root, definition.entry ?? 1];
    this.label = definition.name ?? definition.oid;
    this.columns = Object.entries(definition.columns)
      .filter(([, { access }]) => access !== 'not-accessible' && access !== 'accessible-for-notify')
      .map(([name, column]) => ({ ...column, name, oid: [...this.entry, column.id] }))
      .sort((a, b) => a.id - b.id);
    this.columnsById = new Map(this.columns.map((column) => [column.id, column]));
    for (const part of [...definition.index, ...this.columns]) checkSyntax(part, part.name);
    if (definition.index.length === 0) throw new TypeError(`${this.label}: a table needs an index`);
    if (
      this.columnsById.size < this.columns.length ||
      !this.columns.every(({ id }) => Number.isInteger(id) && id >= 0)
    ) {
      throw new TypeError(`${this.label}: every column needs an id of its own`);
    }
    this.index = new RowIndexCodec(definition.index);
    this.indexNames = new Set(definition.index.map(({ name }) => name));
    this.fieldNames = [...new Set([...this.indexNames, ...this.columns.map(({ name }) => name)])];
  }

  /** For a name within the table. */
  columnOf(name: Oid): Column | undefined {
    const { entry } = this;
    return name[entry.length - 1] === entry.at(-1) ? this.columnsById.get(name[entry.length]!) : undefined;
  }

  /** The arcs after the column. */
  keyIn(name: Oid): Oid {
    return name.slice(this.entry.length + 1);
  }

  /** Throws a RangeError that says why, if the row cannot be named. */
  keyOf(row: Fields): Oid {
    const key = this.index.encode(row);
    if (this.entry.length + 1 + key.length > MAX_ARCS)
      throw new RangeError(`its index makes an OID of over ${MAX_ARCS} numbers`);
    return key;
  }

  /** Spreading would miss the getters of a class. */
  copyRow(row: Fields | undefined): Fields {
    if (row?.constructor === Object) return { ...row };
    return Object.fromEntries(this.fieldNames.map((name) => [name, row?.[name]]));
  }

  /** Leaves out a value that has no plain form, such as an address that does not suit its type. */
  toPlain(values: ReadonlyMap<Column, Value>, read = fromWire): Fields {
    const row: Record<string, unknown> = {};
    for (const column of this.columns) {
      const value = values.get(column);
      if (!value) continue;
      try {
        row[column.name] = read(column, value, column.type === 'InetAddress' && row[this.addressTypeOf(column)]);
      } catch (error) {
        if (!isSetError(error)) throw error;
      }
    }
    return row;
  }

  /** The name of the column that types an InetAddress: the one before it, which several in a row share (RFC 4001 §4). */
  addressTypeOf(address: Column): string {
    return this.columns.findLast(({ id, type }) => id < address.id && type !== 'InetAddress')?.name ?? '';
  }

  /** Gathers the cells of a walk into rows, in index order. */
  toRows(cells: Iterable<Varbind>, read = fromWire): Fields[] {
    const rows = new SortedMap<Oid, Map<Column, Value>>(compareOids);
    for (const { name, value } of cells) {
      const column = this.columnOf(name);
      if (column) obtain(rows, this.keyIn(name), () => new Map()).set(column, value);
    }
    return Array.from(rows.from([]), ({ key, value }) => ({
      ...this.index.decode(key, read),
      ...this.toPlain(value, read),
    }));
  }
}
