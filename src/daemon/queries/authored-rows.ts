import { type ActionRows, type Edit, settableColumns } from '../../../subagents/engine/action-table.js';
import type { Subagent } from '../../sdk/agent.js';
import type { TableDefinition } from '../../shared/objects/definitions.js';
import { fromWire } from '../../shared/objects/from-wire.js';
import { toWire } from '../../shared/objects/to-wire.js';
import { ManagedRows, type Row, type StoredFields, type Tables, type TableSet } from '../../state/managed-rows.js';
import { storedList } from '../../state/shape.js';
import type { Origin } from '../../util/origin.js';
import type { Core } from '../core.js';
import { type Author, authorOf, isSameAuthor, parseAuthor } from './authors.js';

const MAX_ROWS_PER_TABLE = 1000;
const MAX_AUTHORS_PER_ROW = 8;

/** A row acts with the rights that all of its authors have: its creator, and whoever has changed what it does. */
export type Authored<Entry> = Entry & { readonly authors: readonly Author[]; readonly origin?: Origin };

type AllAuthored<EntryOf> = { readonly [T in keyof EntryOf]: Authored<EntryOf[T]> };

interface Layout<EntryOf> {
  readonly section: string;
  /** For each kind of entry: its table, and then those that add columns to it. */
  readonly tables: { readonly [T in keyof EntryOf]: readonly [TableDefinition, ...TableDefinition[]] };
  configured(): Tables<AllAuthored<EntryOf>>;
  /** A Set has changed the rows. */
  changed(): void;
}

/** The rows of a MIB whose entries make requests of their own: the configured ones, and those made over SNMP. */
export class AuthoredRows<EntryOf extends { [T in keyof EntryOf]: object }> {
  private readonly managed: ManagedRows<AllAuthored<EntryOf>>;
  /** The rows as the Set in progress has left them, for it may reach one row through several tables. */
  private readonly staged = new Map<string, object | undefined>();
  private setters: readonly Author[] = [];
  /** How many rows of each kind the Set in progress creates. */
  private readonly created = new Map<string, number>();

  constructor(
    private readonly core: Pick<Core, 'access' | 'store' | 'runInline'>,
    private readonly layout: Layout<EntryOf>,
  ) {
    const kinds = Object.entries<readonly TableDefinition[]>(layout.tables);
    const set = {
      section: layout.section,
      maxRowsPerTable: MAX_ROWS_PER_TABLE,
      keys: Object.fromEntries(kinds.map(([kind, [table]]) => [kind, (row: object) => keyOf(table!, row)])),
      parsers: Object.fromEntries(kinds.map(([kind, tables]) => [kind, (row: StoredFields) => parseRow(tables, row)])),
      configured: () => layout.configured(),
    };
    this.managed = new ManagedRows(set as unknown as TableSet<AllAuthored<EntryOf>>, core.store);
  }

  rows<T extends keyof EntryOf>(kind: T): Row<Authored<EntryOf[T]>>[] {
    return this.managed.table(kind).rows();
  }

  serve(mib: Subagent): Promise<void> {
    return this.core.runInline(
      mib,
      () => this.managed.persist(),
      (setters) => {
        this.setters = setters.map((setter) => authorOf(this.core.access, setter));
        this.created.clear();
      },
    );
  }

  table<T extends keyof EntryOf & string>(kind: T): ActionRows<EntryOf[T]> {
    const table = this.managed.table(kind);
    return {
      rows: () => table.rows(),
      plan: (edit) => this.plan(kind, edit),
      commit: () => {
        if (this.staged.size === 0) return;
        this.staged.clear();
        table.commit();
        this.layout.changed();
      },
      abandon: () => {
        this.staged.clear();
        return table.abandon();
      },
    };
  }

  private plan<T extends keyof EntryOf & string>(kind: T, edit: Edit<EntryOf[T]>): (() => void) | undefined {
    type Own = Row<Authored<EntryOf[T]>>;
    const table = this.managed.table(kind);
    const before = edit.before as Own | undefined;
    const known = before?.authors ?? [];
    const added = edit.isAuthoring ? this.setters.filter((one) => !known.some((each) => isSameAuthor(each, one))) : [];
    const authors = [...known, ...added];
    if (authors.length === 0 || authors.length > MAX_AUTHORS_PER_ROW) return undefined;
    if (!before && edit.changes) {
      const created = this.created.get(kind) ?? 0;
      if (table.isFull(created)) return undefined;
      this.created.set(kind, created + 1);
    }
    const index = (before ?? edit.changes) as Own;
    const key = `${kind} ${keyOf(this.layout.tables[kind][0], index)}`;
    return () => {
      const base = this.staged.has(key) ? this.staged.get(key) : (before ?? {});
      const row =
        base && edit.changes && ({ ...base, ...edit.changes, ...(added.length > 0 && { authors }) } as unknown as Own);
      this.staged.set(key, row);
      table.stage(index, row);
    };
  }
}

function keyOf({ index }: TableDefinition, row: object): string {
  return JSON.stringify(index.map(({ name }) => (row as StoredFields)[name]));
}

function parseRow(tables: readonly TableDefinition[], stored: StoredFields): object {
  const fields = [...tables[0]!.index.map((part) => [part.name, part] as const), ...tables.flatMap(settableColumns)];
  const cells = fields.map(([name, syntax]) => {
    try {
      return [name, fromWire(syntax, toWire(syntax, stored[name]))];
    } catch {
      throw new Error(`${name} is not a value of that column`);
    }
  });
  return { ...Object.fromEntries(cells), authors: storedList(stored.authors, 'authors').map(parseAuthor) };
}
