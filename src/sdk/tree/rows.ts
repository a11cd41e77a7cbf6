import { compareOids, type Oid } from '../../../protocol/oid.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { BackendRequest } from '../../shared/backend.js';
import type { Fields } from '../../shared/objects/row-index.js';
import type { TableShape } from '../../shared/objects/table-shape.js';
import { errorMessage } from '../../util/errors.js';
import type { MaybeAsync } from '../../util/maybe-async.js';
import { SortedMap } from '../../util/sorted-map.js';

/** Work on a large table gives way, so that the plugin's other objects keep answering. */
export const ROWS_PER_TURN = 512;

/** Returns whether the scan goes on. */
export type RowVisitor = (key: Oid, row: Fields) => MaybeAsync<boolean>;

export interface Rows {
  find(key: Oid): MaybeAsync<Fields | undefined>;
  /** Visits in order the rows after `from`, or at it when `include`. */
  scan(from: Oid, include: boolean, visit: RowVisitor): MaybeAsync<void>;
}

/** Where a table gets its rows. */
export interface RowSource {
  /** `resumeAfter` is the cell that a walk has reached. */
  open(request: BackendRequest, resumeAfter?: Oid): MaybeAsync<Rows>;
  /** A short cut for a Get. */
  rowFor?(request: BackendRequest, key: Oid): MaybeAsync<Fields | undefined>;
  /** A walk was given the cells from `first` to `last` out of these rows. */
  walked?(rows: Rows, first: Oid, last: Oid): void;
  /** A Set has changed the data. */
  invalidate?(): void;
}

export class SortedRows implements Rows, RowSource {
  readonly byKey = new SortedMap<Oid, Fields>(compareOids);

  open(): Rows {
    return this;
  }

  find(key: Oid): Fields | undefined {
    return this.byKey.get(key);
  }

  scan(from: Oid, include: boolean, visit: RowVisitor): MaybeAsync<void> {
    for (const { key, value } of this.byKey.from(from, include)) {
      const goesOn = visit(key, value);
      if (goesOn instanceof Promise) return this.scanAfterWaiting(key, goesOn, visit);
      if (!goesOn) return;
    }
  }

  /** Rows may come and go while a cell is awaited, so each is looked up anew. */
  private async scanAfterWaiting(key: Oid, goesOn: Promise<boolean>, visit: RowVisitor): Promise<void> {
    if (!(await goesOn)) return;
    let entry = this.byKey.ceiling(key, false);
    while (entry && (await visit(entry.key, entry.value))) entry = this.byKey.ceiling(entry.key, false);
  }
}

/** Undefined, with a log line, for a row that cannot be named. */
export function keyOrReport(shape: TableShape, row: Fields, faults: RepeatFilter): Oid | undefined {
  try {
    return shape.keyOf(row);
  } catch (error) {
    faults.warn(`a row of ${shape.label} is left out: ${errorMessage(error)}`, `${shape.label} index`);
    return undefined;
  }
}
