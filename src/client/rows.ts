/** Rows by a table's definition: gathered from a walk, and made, changed and destroyed by RFC 2579's RowStatus. */
import { compareOids, formatOid, type Oid } from '../../protocol/oid.js';
import type { Value, Varbind } from '../../protocol/value.js';
import type { Fields } from '../shared/objects/row-index.js';
import type { Column, TableShape } from '../shared/objects/table-shape.js';
import { obtain } from '../util/collections.js';
import { SnmpError } from './error.js';
import type { Names } from './names.js';
import { readLeniently, toTypedVarbind } from './values.js';

type Send = (varbinds: readonly Varbind[]) => Promise<void>;

/** RFC 2579, and what SNMPv1 makes of it. */
const REFUSES_ONE_STEP: readonly string[] = ['wrongValue', 'badValue'];

export function columnNamed({ columns, label }: TableShape, wanted: string): Column {
  const column = columns.find(({ name }) => name === wanted);
  if (!column) throw new RangeError(`${label} has no column ${wanted} that a manager can reach`);
  return column;
}

/** In index order. */
export function gatherRows(shape: TableShape, cells: readonly Varbind[]): Fields[] {
  const rows = new Map<string, { key: Oid; values: Map<Column, Value> }>();
  for (const { name, value } of cells) {
    const column = shape.columnOf(name);
    const key = shape.keyIn(name);
    if (column) obtain(rows, key.join(), () => ({ key, values: new Map() })).values.set(column, value);
  }
  return [...rows.values()]
    .sort((a, b) => compareOids(a.key, b.key))
    .map(({ key, values }) => ({
      ...(shape.index.decode(key, readLeniently) ?? { malformedIndex: formatOid(key) }),
      ...shape.toPlain(values, readLeniently),
    }));
}

/** Writes one row. */
export class RowWriter {
  private readonly key: Oid;

  constructor(
    private readonly shape: TableShape,
    private readonly row: Fields,
    private readonly names: Names,
    private readonly send: Send,
  ) {
    this.key = shape.keyOf(row);
  }

  async update(): Promise<void> {
    const cells = await this.cells(this.row);
    if (cells.length === 0) throw new RangeError(`give a column of ${this.shape.label} to change, besides the index`);
    await this.send(cells);
  }

  /** In one step where the agent can, and otherwise in several, of which a failure leaves no row behind. */
  async create(): Promise<void> {
    const { [this.statusColumn.name]: wanted = 'active', ...others } = this.row;
    if (wanted !== 'active' && wanted !== 'notInService') {
      throw new RangeError(`${this.statusColumn.name}: a new row is active or notInService`);
    }
    const cells = await this.cells(others);
    if (wanted === 'active') {
      try {
        return await this.send([this.status('createAndGo'), ...cells]);
      } catch (error) {
        if (!(error instanceof SnmpError && error.index === 0 && REFUSES_ONE_STEP.includes(error.code))) throw error;
      }
    }
    await this.send([this.status('createAndWait')]);
    try {
      if (cells.length > 0) await this.send(cells);
      if (wanted === 'active') await this.send([this.status('active')]);
    } catch (error) {
      await this.destroy().catch(() => {});
      throw error;
    }
  }

  destroy(): Promise<void> {
    return this.send([this.status('destroy')]);
  }

  private get statusColumn(): Column {
    const column = this.shape.columns.find(({ type }) => type === 'RowStatus');
    if (!column) throw new TypeError(`${this.shape.label} has no RowStatus column; write its columns with updateRow`);
    return column;
  }

  private status(label: string): Varbind {
    return this.cell(this.statusColumn, label);
  }

  private cells(fields: Fields): Promise<Varbind[]> {
    const given = Object.entries(fields).filter(
      ([name, plain]) => plain !== undefined && !this.shape.indexNames.has(name),
    );
    return Promise.all(
      given.map(async ([name, plain]) => {
        const column = columnNamed(this.shape, name);
        return this.cell(column, await this.names.value(column.type, plain));
      }),
    );
  }

  private cell(column: Column, plain: unknown): Varbind {
    return toTypedVarbind([...column.oid, ...this.key], column, plain);
  }
}
