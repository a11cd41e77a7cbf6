import { obtain, withoutIndexesOf } from '../util/collections.js';
import { storedChoice, storedList, storedRecord } from './shape.js';
import type { StateSection, StateStore } from './store.js';

const STATUSES = ['active', 'notInService', 'notReady'] as const;

/** A rule as a row of its table. Those from the configuration are the permanent ones. */
export type Row<Rule> = Rule & {
  readonly status: (typeof STATUSES)[number];
  readonly storage: 'volatile' | 'nonVolatile' | 'permanent';
};

export type StoredFields = Readonly<Record<string, unknown>>;
export type Tables<RuleOf> = { readonly [T in keyof RuleOf]: readonly RuleOf[T][] };
type Rows<RuleOf> = { readonly [T in keyof RuleOf]: readonly Row<RuleOf[T]>[] };

/** Tables that are stored together. `RuleOf` gives each one's rule, which is plain JSON data. */
export interface TableSet<RuleOf> {
  readonly section: string;
  readonly maxRowsPerTable: number;
  /** Equal for rules that have the same index. */
  readonly keys: { readonly [T in keyof RuleOf]: (rule: RuleOf[T]) => string };
  readonly parsers: { readonly [T in keyof RuleOf]: (stored: StoredFields) => RuleOf[T] };
  configured(): Tables<RuleOf>;
  /** Takes the active rows made over SNMP: at once, and after each change. */
  apply?(active: Tables<RuleOf>): void;
}

export interface ManagedTable<Rule> {
  /** The whole table, with the configured rules. Each index occurs once. */
  rows(): Row<Rule>[];
  /** `planned` counts the new rows of the same Set. */
  isFull(planned?: number): boolean;
  /** Replaces or removes the row that has the index of `rule`. */
  stage(rule: Rule, row: Row<Rule> | undefined): void;
  commit(): void;
  abandon(): Promise<void>;
}

/**
 * The rows made over SNMP. A Set stages its changes one by one, and then stores them and puts them in force together,
 * so that neither a request nor a restart meets an inclusion without the exclusion that came with it.
 */
export class ManagedRows<RuleOf> {
  private readonly stored: StateSection<Rows<RuleOf>>;
  private inForce: Rows<RuleOf>;
  private staged: Rows<RuleOf>;
  /** A Set asks for the key of every row once for each row that it changes. */
  private readonly keys = new WeakMap<object, string>();

  constructor(
    private readonly set: TableSet<RuleOf>,
    store: StateStore,
  ) {
    this.stored = store.section(set.section, (stored) => this.parse(storedRecord(stored, 'the content')));
    this.inForce = this.eachTable(() => []);
    this.staged = this.stored.value ?? this.inForce;
    this.commit();
  }

  table<T extends keyof RuleOf>(table: T): ManagedTable<RuleOf[T]> {
    return {
      rows: () => this.rows(table),
      isFull: (planned = 0) => this.inForce[table].length + planned >= this.set.maxRowsPerTable,
      stage: (rule, row) => this.stage(table, rule, row),
      commit: () => this.commit(),
      abandon: () => this.abandon(),
    };
  }

  /** Resolves once all that is staged and must last is on disk. */
  persist(): Promise<void> {
    return this.save(this.staged);
  }

  private rows<T extends keyof RuleOf>(table: T): Row<RuleOf[T]>[] {
    const keyOf = this.keyIn(table);
    const configured = this.set.configured()[table];
    const firsts = new Map(configured.toReversed().map((rule) => [keyOf(rule), rule]));
    const permanent = Array.from(
      firsts.values(),
      (rule) => ({ ...rule, status: 'active', storage: 'permanent' }) as const,
    );
    return [...permanent.reverse(), ...withoutIndexesOf(this.inForce[table], configured, keyOf)];
  }

  private stage<T extends keyof RuleOf>(table: T, rule: RuleOf[T], row: Row<RuleOf[T]> | undefined): void {
    const others = withoutIndexesOf<RuleOf[T], Row<RuleOf[T]>>(this.staged[table], [rule], this.keyIn(table));
    this.staged = { ...this.staged, [table]: row ? [...others, row] : others };
  }

  private keyIn<T extends keyof RuleOf>(table: T): (rule: RuleOf[T]) => string {
    return (rule) => obtain(this.keys, rule as object, () => this.set.keys[table](rule));
  }

  private commit(): void {
    if (this.inForce === this.staged) return;
    this.inForce = this.staged;
    this.set.apply?.(this.eachTable((table) => this.inForce[table].filter(({ status }) => status === 'active')));
  }

  private abandon(): Promise<void> {
    this.staged = this.inForce;
    return this.save(this.inForce);
  }

  /** Leaves the disk alone when only volatile rows differ. */
  private async save(rows: Rows<RuleOf>): Promise<void> {
    const lasting = this.eachTable((table) => rows[table].filter(({ storage }) => storage === 'nonVolatile'));
    const isSaved = (table: keyof RuleOf): boolean => {
      const before = this.stored.value?.[table] ?? [];
      return lasting[table].length === before.length && lasting[table].every((row, i) => row === before[i]);
    };
    if (!this.names().every(isSaved)) await this.stored.save(lasting);
  }

  private parse(tables: StoredFields): Rows<RuleOf> {
    return this.eachTable((table) =>
      storedList(tables[table], table).map((stored) => {
        const row = storedRecord(stored, `a row of ${table}`);
        const status = storedChoice(row.status, 'status', STATUSES);
        return { ...this.set.parsers[table](row), status, storage: 'nonVolatile' };
      }),
    );
  }

  private names(): (keyof RuleOf & string)[] {
    return Object.keys(this.set.keys) as (keyof RuleOf & string)[];
  }

  private eachTable(rowsOf: <T extends keyof RuleOf & string>(table: T) => readonly Row<RuleOf[T]>[]): Rows<RuleOf> {
    return Object.fromEntries(this.names().map((table) => [table, rowsOf(table)])) as unknown as Rows<RuleOf>;
  }
}
