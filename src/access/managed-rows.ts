import type { StateSection, StateStore } from '../state/store.js';
import type { AccessControl } from './access-control.js';
import { ROW_KEYS, withoutIndexesOf, type RuleOf, type Table } from './rules.js';
import { parseStoredRows, type Row, type Rows } from './stored-rows.js';

const MAX_ROWS_PER_TABLE = 10_000;
const NO_ROWS: Rows = { groups: [], access: [], families: [] };
const TABLES = Object.keys(NO_ROWS) as Table[];

/**
 * The rows made over SNMP. A Set stages its changes one by one and then puts them in force together, so that no
 * request meets an inclusion without the exclusion that came with it.
 */
export class ManagedRows {
  private readonly stored: StateSection<Rows>;
  private inForce = NO_ROWS;
  private staged: Rows;

  constructor(
    private readonly access: AccessControl,
    store: StateStore,
  ) {
    this.stored = store.section('vacm', parseStoredRows);
    this.staged = this.stored.value ?? NO_ROWS;
    this.commit();
  }

  /** The whole table, with the configured rules. Each index occurs once. */
  rows<T extends Table>(table: T): Row<RuleOf[T]>[] {
    const keyOf: (rule: RuleOf[T]) => string = ROW_KEYS[table];
    const configured: readonly RuleOf[T][] = this.access.configured[table];
    const managed: readonly Row<RuleOf[T]>[] = this.inForce[table];
    const firsts = new Map(configured.toReversed().map((rule) => [keyOf(rule), rule]));
    const permanent = Array.from(
      firsts.values(),
      (rule) => ({ ...rule, status: 'active', storage: 'permanent' }) as const,
    );
    return [...permanent, ...withoutIndexesOf(managed, configured, keyOf)];
  }

  isFull(table: Table): boolean {
    return this.inForce[table].length >= MAX_ROWS_PER_TABLE;
  }

  /** Replaces or removes the row that has the index of `rule`. Resolves once what must last is on disk. */
  async stage<T extends Table>(table: T, rule: RuleOf[T], row: Row<RuleOf[T]> | undefined): Promise<void> {
    const others = withoutIndexesOf<RuleOf[T], Row<RuleOf[T]>>(this.staged[table], [rule], ROW_KEYS[table]);
    const next = { ...this.staged, [table]: row ? [...others, row] : others };
    await this.save(next);
    this.staged = next;
  }

  commit(): void {
    if (this.inForce === this.staged) return;
    this.inForce = this.staged;
    this.access.manage(select(this.inForce, ({ status }) => status === 'active'));
  }

  abandon(): Promise<void> {
    this.staged = this.inForce;
    return this.save(this.inForce);
  }

  /** Leaves the disk alone when only volatile rows differ. */
  private async save(rows: Rows): Promise<void> {
    const lasting = select(rows, ({ storage }) => storage === 'nonVolatile');
    const before = this.stored.value ?? NO_ROWS;
    const isSaved = (table: Table): boolean =>
      lasting[table].length === before[table].length && lasting[table].every((row, i) => row === before[table][i]);
    if (!TABLES.every(isSaved)) await this.stored.save(lasting);
  }
}

function select({ groups, access, families }: Rows, wanted: (row: Row<unknown>) => boolean): Rows {
  return { groups: groups.filter(wanted), access: access.filter(wanted), families: families.filter(wanted) };
}
