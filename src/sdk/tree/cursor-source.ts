import { setImmediate } from 'node:timers/promises';
import { compareOids, type Oid, oidsEqual } from '../../../protocol/oid.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { Awaitable } from '../../shared/objects/definitions.js';
import type { Fields } from '../../shared/objects/row-index.js';
import type { TableShape } from '../../shared/objects/table-shape.js';
import { keyOrReport, type Rows, ROWS_PER_TURN, type RowSource, type RowVisitor } from './rows.js';

export interface CursorHandlers {
  cursor(from: Fields | undefined): Iterable<Fields> | AsyncIterable<Fields>;
  find?(index: Fields): Awaitable<Fields | undefined>;
}

/** Rows that the plugin reads on demand, in order. */
export class CursorSource implements Rows, RowSource {
  constructor(
    private readonly shape: TableShape,
    private readonly handlers: CursorHandlers,
    private readonly faults: RepeatFilter,
  ) {}

  open(): Rows {
    return this;
  }

  async find(key: Oid): Promise<Fields | undefined> {
    const index = this.shape.index.decode(key);
    if (!index) return undefined;
    if (this.handlers.find) return this.handlers.find(index);
    let match: Fields | undefined;
    await this.scan(key, true, (firstKey, row) => {
      if (oidsEqual(firstKey, key)) match = row;
      return false;
    });
    return match;
  }

  async scan(from: Oid, include: boolean, visit: RowVisitor): Promise<void> {
    const { shape, faults } = this;
    let previous: Oid = [];
    let count = 0;
    for await (const row of this.handlers.cursor(shape.index.lowerBound(from))) {
      if (++count % ROWS_PER_TURN === 0) await setImmediate();
      const key = keyOrReport(shape, row, faults);
      if (!key) continue;
      if (compareOids(key, previous) <= 0) {
        const fault = `the cursor of ${shape.label} gave row ${key.join('.')} after ${previous.join('.')}, so it is left out`;
        faults.warn(`${fault}; rows must come in index order, and shorter strings sort first`, `${shape.label} order`);
        continue;
      }
      previous = key;
      const order = compareOids(key, from);
      if ((order > 0 || (order === 0 && include)) && !(await visit(key, row))) return;
    }
  }
}
