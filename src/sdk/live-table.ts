import { compareOids, type Oid } from '../../protocol/oid.js';
import type { RepeatFilter } from '../log/repeat-filter.js';
import type { Fields } from '../shared/objects/row-index.js';
import type { TableShape } from '../shared/objects/table-shape.js';
import { SortedMap } from '../util/sorted-map.js';
import type { Release } from './links/link.js';
import { keyOrReport, SortedRows } from './tree/rows.js';
import type { UntypedRowChange } from './tree/table-writer.js';

/** The rows of a live table, as the plugin and as a Set change them. */
export class LiveRows {
  readonly rows = new SortedRows();
  private readonly rowRegions = new SortedMap<Oid, Release>(compareOids);

  constructor(
    private readonly shape: TableShape,
    private readonly faults: RepeatFilter,
    /** For a shared table. */
    private registerRow: ((key: Oid) => Release) | undefined,
  ) {}

  put(row: Fields): void {
    const key = keyOrReport(this.shape, row, this.faults);
    if (key) this.write(key, row);
  }

  get(index: Fields): Fields | undefined {
    const key = this.keyIfValid(index);
    return key && this.rows.find(key);
  }

  delete(index: Fields): boolean {
    const key = this.keyIfValid(index);
    const exists = key !== undefined && this.rows.find(key) !== undefined;
    if (exists) this.write(key, undefined);
    return exists;
  }

  /** An update keeps the cells that it does not name, functions among them. */
  store(key: Oid, { action, values, after }: UntypedRowChange): () => void {
    const previous = this.rows.find(key);
    const kept = previous && this.shape.copyRow(previous);
    this.write(key, after && (action === 'create' ? { ...after, ...kept } : { ...(kept ?? after), ...values }));
    return () => this.write(key, action === 'create' ? undefined : previous);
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
