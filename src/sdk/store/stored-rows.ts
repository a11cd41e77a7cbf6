import { compareOids, type Oid } from '../../../protocol/oid.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { Fields } from '../../shared/objects/row-index.js';
import type { TableShape } from '../../shared/objects/table-shape.js';
import { errorMessage, UserError } from '../../util/errors.js';
import { SortedMap } from '../../util/sorted-map.js';
import type { Store } from '../agent.js';
import { isWritable } from '../tree/node.js';
import { keyOrReport } from '../tree/rows.js';
import { isLasting, storageColumnOf } from '../tree/storage-type.js';
import type { UntypedRowChange } from '../tree/table-writer.js';

/** What managers have done to one row. It is never changed in place. */
interface StoredRow {
  readonly index: Fields;
  readonly cells: Fields;
  /** By a manager. Otherwise the row is the plugin's, and is there only once the plugin has put it. */
  readonly created: boolean;
}

/** The cells that managers have set in a live table. Those of volatile rows are noted too, as a row may come to last. */
export class StoredRows {
  private readonly byKey = new SortedMap<Oid, { readonly row: StoredRow; readonly lasts: boolean }>(compareOids);
  /** Their index does not fit the definition, which may be the definition's fault, so they stay in the store. */
  private readonly misfits: StoredRow[] = [];
  private readonly storeKey: string;
  private isSaveDue = false;
  private saved: readonly StoredRow[];
  private saving: { readonly rows: readonly StoredRow[]; readonly done: Promise<void> } | undefined;

  constructor(
    private readonly shape: TableShape,
    context: string,
    private readonly store: Store,
    private readonly faults: RepeatFilter,
  ) {
    this.storeKey = `.${shape.root.join('.')}${context && `@${context}`}`;
    const rows = store.get(this.storeKey) ?? [];
    if (!Array.isArray(rows) || !rows.every(isStoredRow)) {
      throw new UserError(
        `what is stored under ${this.storeKey} is not the rows of ${shape.label}; restore or remove it`,
      );
    }
    for (const row of rows) {
      const key = keyOrReport(shape, row.index, faults);
      if (key) this.byKey.set(key, { row, lasts: true });
      else this.misfits.push(row);
    }
    this.saved = this.lasting();
  }

  createdIndexes(): Fields[] {
    return this.byKey.values().flatMap(({ row }) => (row.created ? [row.index] : []));
  }

  cellsOf(key: Oid): Fields | undefined {
    return this.byKey.get(key)?.row.cells;
  }

  /** Takes a committed change and the row that came of it, and returns how to take it back. */
  note(key: Oid, { action, index, values, after }: UntypedRowChange, result: Fields | undefined): () => void {
    const previous = this.byKey.get(key);
    if (after && result) {
      // A set handler may have put the new row itself, with other values.
      const valueOf = (name: string): unknown => (typeof result[name] === 'function' ? after : result)[name];
      const named = this.shape.columns.filter(
        ({ name, access }) => name in values || (action === 'create' && isWritable(access) && name in after),
      );
      const earlier = action === 'update' ? previous?.row.cells : undefined;
      const cells = { ...earlier, ...Object.fromEntries(named.map(({ name }) => [name, valueOf(name)])) };
      const storage = storageColumnOf(this.shape);
      const created = action === 'create' || previous?.row.created === true;
      this.byKey.set(key, { row: { index, cells, created }, lasts: !storage || isLasting(valueOf(storage.name)) });
    } else this.byKey.delete(key);
    return () => void (previous ? this.byKey.set(key, previous) : this.byKey.delete(key));
  }

  /** For a row that the plugin deletes, which does not wait for the disk. */
  forget(key: Oid): void {
    if (!this.byKey.delete(key) || this.isSaveDue) return;
    this.isSaveDue = true;
    queueMicrotask(() => {
      this.isSaveDue = false;
      this.save().catch((error: unknown) =>
        this.faults.error(`a deleted row of ${this.shape.label} is still stored: ${errorMessage(error)}`),
      );
    });
  }

  /** Leaves the disk alone when no lasting row differs. */
  readonly save = async (): Promise<void> => {
    const rows = this.lasting();
    const known = this.saving?.rows ?? this.saved;
    if (rows.length === known.length && rows.every((row, i) => row === known[i])) return this.saving?.done;
    const done = rows.length > 0 ? this.store.set(this.storeKey, rows) : this.store.delete(this.storeKey);
    const saving = (this.saving = { rows, done });
    try {
      await done;
      this.saved = rows;
    } finally {
      if (this.saving === saving) this.saving = undefined;
    }
  };

  private lasting(): StoredRow[] {
    return [...this.byKey.values().flatMap(({ row, lasts }) => (lasts ? [row] : [])), ...this.misfits];
  }
}

function isStoredRow(value: unknown): value is StoredRow {
  const { index, cells, created } = (value ?? {}) as Partial<StoredRow>;
  return index instanceof Object && cells instanceof Object && typeof created === 'boolean';
}
