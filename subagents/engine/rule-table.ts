import { type Agent, type ReceivedRow, type Row, SetError, type TableDefinition } from 'agentxd';

export interface RowState {
  readonly status: 'active' | 'notInService' | 'notReady';
  readonly storage: 'volatile' | 'nonVolatile' | 'permanent';
}

/** One table of the engine's, with rows from the configuration and rows made over SNMP. */
export interface RuleStore<Rule> {
  rows(): readonly (Rule & RowState)[];
  isFull(): boolean;
  /** Replaces or removes the row that has the index of `rule`. The engine stores it once the whole Set is staged. */
  stage(rule: Rule, row: (Rule & RowState) | undefined): void;
  /** Puts in force all that is staged, in every table. */
  commit(): void;
  /** Takes back all that is staged, in every table. */
  abandon(): Promise<void>;
}

/** How a rule lies in the columns of its table. */
export interface Layout<T extends TableDefinition, Rule> {
  readonly table: T;
  readonly statusColumn: keyof T['columns'] & string;
  readonly storageColumn: keyof T['columns'] & string;
  /** The columns that cannot change while their row is active. */
  readonly fixedWhileActive?: readonly (keyof T['columns'] & string)[];
  toRow(rule: Rule): Row<T>;
  /** Throws a SetError for a row that cannot be a rule. */
  toRule(row: ReceivedRow<T>): Rule;
}

type Cells = Readonly<Record<string, unknown>>;

export function serveRules<T extends TableDefinition, Rule>(
  agent: Agent,
  layout: Layout<T, Rule>,
  store: RuleStore<Rule>,
): void {
  const { statusColumn, storageColumn } = layout;
  const toRule = (row: Cells): Rule => layout.toRule(row as ReceivedRow<T>);
  const stateOf = (row: Cells): RowState => ({ status: row[statusColumn], storage: row[storageColumn] }) as RowState;

  agent.table<TableDefinition, Row<TableDefinition>>(layout.table, {
    rows: () =>
      store
        .rows()
        .map((rule) => ({ ...layout.toRow(rule), [statusColumn]: rule.status, [storageColumn]: rule.storage })),
    test({ before, after, values }) {
      // RFC 2579, StorageType
      if (before && stateOf(before).storage === 'permanent') {
        if (storageColumn in values) throw new SetError('wrongValue', { column: storageColumn });
        throw new SetError(after ? 'notWritable' : 'wrongValue');
      }
      if (!after) return;
      if (!['volatile', 'nonVolatile'].includes(stateOf(after).storage))
        throw new SetError('wrongValue', { column: storageColumn });
      const fixed = layout.fixedWhileActive?.find((column) => column in values);
      if (fixed && before && stateOf(before).status === 'active' && stateOf(after).status === 'active')
        throw new SetError('inconsistentValue', { column: fixed });
      toRule(after);
      if (!before && store.isFull()) throw new SetError('resourceUnavailable');
    },
    set({ before, after }) {
      const rule = toRule(after ?? before);
      store.stage(rule, after && { ...rule, ...stateOf(after) });
    },
    undo: () => store.abandon(),
    done: () => store.commit(),
  });
}
