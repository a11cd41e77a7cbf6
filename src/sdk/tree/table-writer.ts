import type { Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import type { Value } from '../../../protocol/value.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import { type BackendRequest, RequestError } from '../../shared/backend.js';
import type { RowState } from '../../shared/objects/definitions.js';
import { fromWire } from '../../shared/objects/from-wire.js';
import type { Fields } from '../../shared/objects/row-index.js';
import { SetError } from '../../shared/objects/set-error.js';
import { nextSpinValue } from '../../shared/objects/syntax.js';
import type { Column, TableShape } from '../../shared/objects/table-shape.js';
import { toWire } from '../../shared/objects/to-wire.js';
import { groupBy } from '../../util/collections.js';
import type { SetHandlers } from '../agent.js';
import { checkAddressTypes } from './address-type.js';
import { type Assignment, blaming, checkEach, handlerStep, isWritable, readCell, type Step } from './node.js';
import { nextRowState, type StatusCommand } from './row-status.js';
import type { RowSource } from './rows.js';
import { checkStorageType, storageColumnOf } from './storage-type.js';

export interface UntypedRowChange {
  readonly action: 'create' | 'update' | 'destroy';
  readonly index: Fields;
  readonly values: Fields;
  readonly before: Fields | undefined;
  readonly after: Fields | undefined;
}

export interface WriteHandlers extends SetHandlers<UntypedRowChange> {
  readonly required?: readonly string[];
}

/** The rows of a table that holds its own. */
export interface RowStore {
  /** Takes a committed change, and returns how to take it back. */
  apply(key: Oid, change: UntypedRowChange): () => void;
  readonly save: Step['save'];
}

interface CellAssignment extends Assignment {
  readonly column: Column;
}

/** Turns the varbinds of a Set into one change for each row, checked by RFC 3416 §4.2.5 and RFC 2579. */
export class TableWriter {
  private readonly status: Column | undefined;
  private readonly required: readonly string[];

  constructor(
    private readonly shape: TableShape,
    private readonly source: RowSource,
    private readonly handlers: WriteHandlers,
    private readonly faults: RepeatFilter,
    private readonly store?: RowStore,
  ) {
    if (handlers.set && !shape.columns.some(({ access }) => isWritable(access))) {
      throw new TypeError(`${shape.label} has a set handler but no writable column; give one access: 'read-write'`);
    }
    const creatable = shape.columns.filter(({ access }) => access === 'read-create');
    this.status = shape.columns.find(({ type, access }) => type === 'RowStatus' && isWritable(access));
    this.required =
      handlers.required ??
      creatable.filter((column) => column.default === undefined && column !== this.status).map(({ name }) => name);
  }

  /** Whether the rows may change after the master has heard the last of a Set. */
  get changesLater(): boolean {
    return this.handlers.done !== undefined;
  }

  async test(assignments: readonly Assignment[], request: BackendRequest): Promise<Step[]> {
    const cells = await checkEach(assignments, (assignment) => this.check(assignment));
    // What a Set is judged against must not come from a cache.
    this.source.invalidate?.();
    const rows = await this.source.open(request);
    const steps: Step[] = [];
    const storage = storageColumnOf(this.shape);
    for (const row of groupBy(cells, ({ name }) => this.shape.keyIn(name).join('.')).values()) {
      const key = this.shape.keyIn(row[0]!.name);
      const positionOf = (name = this.status?.name): number => {
        if (name !== undefined && !this.shape.fieldNames.includes(name))
          this.faults.warn(`a SetError blames ${name}, but ${this.shape.label} has no such column`);
        return (row.find(({ column }) => column.name === name) ?? row[0]!).position;
      };
      await blaming(positionOf, async () => {
        const change = await this.describe(key, row, await rows.find(key));
        if (!change) return;
        await this.handlers.test?.(change);
        // Last, since a MIB may prescribe another error for its own permanent rows.
        if (storage) checkStorageType(storage, change);
        steps.push(this.step(key, change, row[0]!.position));
      });
    }
    return steps;
  }

  private check(assignment: Assignment): CellAssignment {
    const { shape, handlers } = this;
    const column = shape.columnOf(assignment.name);
    const acceptsSets = this.store ?? handlers.set ?? handlers.done;
    if (!acceptsSets || !column || !isWritable(column.access)) throw new SetError('notWritable');
    const wanted = fromWire(column, assignment.value);
    if (column === this.status && wanted === 'notReady') throw new SetError('wrongValue');
    if (!shape.index.decode(shape.keyIn(assignment.name))) throw new SetError('noCreation');
    return { ...assignment, column };
  }

  /** Undefined when there is nothing to do. */
  private async describe(
    key: Oid,
    cells: readonly CellAssignment[],
    existing: Fields | undefined,
  ): Promise<UntypedRowChange | undefined> {
    const { shape, status } = this;
    const index = shape.index.decode(key)!;
    if (!existing && !status) throw new SetError('noCreation');
    const stored = existing ? await this.readRow(key, existing) : this.defaults();
    const before = existing && { ...this.shape.toPlain(stored), ...index };
    const values = this.requested(cells, stored, index);
    const after: Record<string, unknown> = { ...(before ?? this.shape.toPlain(stored)), ...values, ...index };
    if (!status || values[status.name] !== 'destroy') checkAddressTypes(shape, stored, values);
    if (status) {
      const current = before && ((before[status.name] ?? 'active') as RowState);
      const isComplete = this.required.every((name) => after[name] !== undefined);
      const state = nextRowState(current, values[status.name] as StatusCommand | undefined, isComplete);
      if (typeof state === 'object') throw new SetError(state.error);
      if (state === 'absent') return before && { action: 'destroy', index, values: {}, before, after: undefined };
      if (status.name in values || state !== current) values[status.name] = state;
      after[status.name] = state;
    }
    return { action: before ? 'update' : 'create', index, values, before, after };
  }

  private requested(
    cells: readonly CellAssignment[],
    stored: ReadonlyMap<Column, Value>,
    index: Fields,
  ): Record<string, unknown> {
    const merged = this.shape.toPlain(
      new Map([...stored, ...cells.map(({ column, value }) => [column, value] as const)]),
    );
    const values: Record<string, unknown> = {};
    for (const { column, value, position } of cells) {
      const isStale = column.type === 'TestAndIncr' && stored.has(column) && stored.get(column)!.data !== value.data;
      const renamesRow = column.name in index && String(index[column.name]) !== String(merged[column.name]);
      // Each value has passed by itself, so one that is missing here is an address that does not suit its type.
      if (isStale || renamesRow || !(column.name in merged))
        throw new RequestError(ErrorStatus.inconsistentValue, position);
      values[column.name] = column.type === 'TestAndIncr' ? nextSpinValue(value.data as number) : merged[column.name];
    }
    return values;
  }

  private async readRow(key: Oid, row: Fields): Promise<Map<Column, Value>> {
    const values = new Map<Column, Value>();
    for (const column of this.shape.columns) {
      const value = await readCell(this.faults, column.name, column, row[column.name], key);
      if (value) values.set(column, value);
    }
    return values;
  }

  defaults(): Map<Column, Value> {
    const values = new Map<Column, Value>();
    for (const column of this.shape.columns) {
      const given = column.default;
      if (given === undefined || column === this.status) continue;
      values.set(
        column,
        toWire(column, Array.isArray(given) && column.type !== 'Bits' ? Uint8Array.from(given) : given),
      );
    }
    return values;
  }

  private step(key: Oid, change: UntypedRowChange, position: number): Step {
    const label = `row ${key.join('.')} of ${this.shape.label}`;
    const own = handlerStep(this.handlers, change, () => invert(change), { position, label });
    let restore: (() => void) | undefined;
    const refreshing = (work: () => Promise<void>) => () => work().finally(() => this.source.invalidate?.());
    return {
      ...own,
      save: this.store?.save,
      commit: refreshing(async () => {
        await own.commit();
        restore = this.store?.apply(key, change);
      }),
      undo: refreshing(async () => {
        restore?.();
        await own.undo();
      }),
      done: refreshing(async () => void (await own.done())),
    };
  }
}

function invert({ action, index, values, before, after }: UntypedRowChange): UntypedRowChange {
  const swapped = { index, before: after, after: before };
  if (action === 'create') return { ...swapped, action: 'destroy', values: {} };
  const names = Object.keys(action === 'destroy' ? before! : values);
  const earlier = Object.fromEntries(names.map((name) => [name, before![name]]));
  return { ...swapped, action: action === 'destroy' ? 'create' : 'update', values: earlier };
}
