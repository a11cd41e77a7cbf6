import { type Agent, type ColumnDefinition, type Received, type Row, SetError, type TableDefinition } from 'agentxd';
import type { RowState } from './rule-table.js';

/** Ahead of `snmpd -X`, which offers the same tables and may have done so before these were loaded. */
export const PRIORITY = 126;

/** Every column of a table, as a manager would set it. */
export type Cells<T extends TableDefinition> = { readonly [Name in keyof T['columns']]: Received<T['columns'][Name]> };

export interface Edit<Entry> {
  /** One of `rows()`. Undefined for a new row. */
  readonly before: (Entry & RowState) | undefined;
  /** All of a new row. Undefined to destroy it. */
  readonly changes: Partial<Entry & RowState> | undefined;
  /** Whether it changes what the row does, and not just whether it runs. */
  readonly isAuthoring: boolean;
}

/** Entries that make requests of their own, from the configuration or made over SNMP. */
export interface ActionRows<Entry> {
  rows(): readonly (Entry & RowState)[];
  /** For the test phase. Gives the step that stages the edit, or undefined if there is no room for it. */
  plan(edit: Edit<Entry>): (() => void) | undefined;
  /** Puts in force all that is staged, in every table. */
  commit(): void;
  /** Takes back all that is staged, in every table. */
  abandon(): Promise<void>;
}

/** How an entry lies in one table. Its fields have the names of the columns. */
export interface ActionLayout<Entry> {
  readonly table: TableDefinition;
  /** A new entry, for the table that has the RowStatus. */
  readonly defaults?: object;
  /** Without it, all rows are stored. */
  readonly storageColumn?: string;
  /** The columns that do not change what an entry does. */
  readonly harmless?: readonly string[];
  /** Whether an active row takes changes to the other columns too. */
  readonly isOpenWhileActive?: boolean;
  /** The only values that are supported, where the MIB allows more. */
  readonly supported?: Readonly<Record<string, (value: unknown) => boolean>>;
  has?(entry: Entry): boolean;
  /** The read-only columns. */
  observe?(entry: Entry & RowState): object;
}

type Fields = Readonly<Record<string, unknown>>;

/** The columns that an entry holds: not its status, storage type or counters. */
export function settableColumns({ columns }: TableDefinition): [string, ColumnDefinition][] {
  return Object.entries(columns).filter(
    ([, { access, type, enums }]) =>
      (access === 'read-create' || access === 'read-write') && type !== 'RowStatus' && !enums?.nonVolatile,
  );
}

export function defaultsOf<Entry>(tables: readonly TableDefinition[]): Entry {
  return Object.fromEntries(tables.flatMap(settableColumns).map(([name, column]) => [name, column.default])) as Entry;
}

export function serveActions<Entry extends object>(
  agent: Agent,
  layout: ActionLayout<Entry>,
  store: ActionRows<Entry>,
): void {
  const { table, storageColumn, harmless = [], supported = {} } = layout;
  const statusColumn = Object.keys(table.columns).find((name) => table.columns[name]!.type === 'RowStatus');
  const indexNames = table.index.map(({ name }) => name);
  const settable = settableColumns(table).map(([name]) => name);
  const plans = new WeakMap<object, () => void>();

  const toRow = (entry: Entry & RowState): Fields => ({
    ...pick(entry, [...indexNames, ...settable]),
    ...layout.observe?.(entry),
    ...(statusColumn && { [statusColumn]: entry.status }),
    ...(storageColumn && { [storageColumn]: entry.storage === 'permanent' ? 'readOnly' : entry.storage }),
  });
  const stateOf = (row: Fields): Partial<RowState> =>
    statusColumn
      ? ({ status: row[statusColumn], storage: storageColumn ? row[storageColumn] : 'nonVolatile' } as RowState)
      : {};

  agent.table<TableDefinition, Row<TableDefinition>>(table, {
    priority: PRIORITY,
    rows: () => store.rows().flatMap((entry) => ((layout.has?.(entry) ?? true) ? (toRow(entry) as never) : [])),
    test(change) {
      const { index, values, after } = change;
      const before = store.rows().find((entry) => indexNames.every((name) => (entry as Fields)[name] === index[name]));
      if (before?.storage === 'permanent') throw new SetError('notWritable');
      const state = after && stateOf(after);
      if (state?.storage && !['volatile', 'nonVolatile'].includes(state.storage))
        throw new SetError('wrongValue', { column: storageColumn! });
      const named = settable.filter((name) => name in values);
      const unsupported = named.find(
        (name) => supported[name]?.(values[name]) === false || isShortOid(table.columns[name]!, values[name]),
      );
      if (unsupported) throw new SetError('wrongValue', { column: unsupported });
      const authoring = named.find((name) => !harmless.includes(name));
      const staysActive = before?.status === 'active' && (state?.status ?? 'active') === 'active';
      if (authoring && staysActive && !layout.isOpenWhileActive)
        throw new SetError('inconsistentValue', { column: authoring });
      const changes = state && { ...(!before && { ...layout.defaults, ...index }), ...pick(values, named), ...state };
      const isAuthoring = !before || authoring !== undefined;
      const plan = store.plan({ before, changes: changes as Edit<Entry>['changes'], isAuthoring });
      if (!plan) throw new SetError('resourceUnavailable');
      plans.set(change, plan);
    },
    set: (change) => plans.get(change)!(),
    undo: () => store.abandon(),
    done: () => store.commit(),
  });
}

/** BER can carry an OID of no arcs, which names nothing. */
function isShortOid({ type }: ColumnDefinition, value: unknown): boolean {
  return type === 'ObjectIdentifier' && !/^\.\d+\.\d/.test(String(value));
}

function pick(from: object, names: readonly string[]): Fields {
  return Object.fromEntries(names.map((name) => [name, (from as Fields)[name]]));
}
