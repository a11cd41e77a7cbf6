import { compareOids, type Oid } from '../../protocol/oid.js';
import type { RepeatFilter } from '../log/repeat-filter.js';
import type { Fields } from '../shared/objects/row-index.js';
import type { TableShape } from '../shared/objects/table-shape.js';
import { SortedMap } from '../util/sorted-map.js';
import type { Release } from './links/link.js';
import type { StoredRows } from './store/stored-rows.js';
import { keyOrReport, SortedRows } from './tree/rows.js';
import type { RowStore, UntypedRowChange } from './tree/table-writer.js';

/** The rows of a live table, as the plugin and as a Set change them. */
export class LiveRows implements RowStore {
  readonly rows = new SortedRows();
  private readonly rowRegions = new SortedMap<Oid, Release>(compareOids);

  constructor(
    private readonly shape: TableShape,
    private readonly faults: RepeatFilter,
    /** For a shared table. */
    private registerRow: ((key: Oid) => Release) | undefined,
    private readonly stored: StoredRows | undefined,
  ) {}

  get save(): RowStore['save'] {
    return this.stored?.save;
  }

  put(row: Fields): void {
    const key = keyOrReport(this.shape, row, this.faults);
    if (!key) return;
    const cells = this.stored?.cellsOf(key);
    this.write(key, cells ? { ...this.shape.copyRow(row), ...cells } : row);
  }

  get(index: Fields): Fields | undefined {
    const key = this.keyIfValid(index);
    return key && this.rows.find(key);
  }

  delete(index: Fields): boolean {
    const key = this.keyIfValid(index);
    const exists = key !== undefined && this.rows.find(key) !== undefined;
    if (exists) this.write(key, undefined);
    if (key) this.stored?.forget(key);
    return exists;
  }

  /** An update keeps the cells that it does not name, functions among them. */
  apply(key: Oid, change: UntypedRowChange): () => void {
    const { action, values, after } = change;
    const previous = this.rows.find(key);
    const kept = previous && this.shape.copyRow(previous);
    const row = after && (action === 'create' ? { ...after, ...kept } : { ...(kept ?? after), ...values });
    this.write(key, row);
    const unnote = this.stored?.note(key, change, row);
    return () => {
      unnote?.();
      this.write(key, action === 'create' ? undefined : previous);
    };
  }

  unregisterRows(): void {
    this.registerRow = undefined;
    for (const release of this.rowRegions.values()) release();
  }

  private write(key: Oid, row: Fields | undefined): void {
    if (row) {
      if (this.registerRow && !this.rowRegions.get(key)) this.rowRegions.set(key, this.registerRow(key));
      this.rows.byKey.set(key, row);
    } else {
      this.rowRegions.get(key)?.();
      this.rowRegions.delete(key);
      this.rows.byKey.delete(key);
    }
  }

  private keyIfValid(index: Fields): Oid | undefined {
    try {
      return this.shape.keyOf(index);
    } catch {
      return undefined;
    }
  }
}
