import { DecodeError } from '../../../protocol/decode-error.js';
import { compareOids, isEncodable, type Oid } from '../../../protocol/oid.js';
import { Cells } from '../../../protocol/snmp/cells.js';
import { isException, isWellFormed, type Varbind } from '../../../protocol/value.js';
import type { Lease, Search } from '../../shared/backend.js';
import type { Fetch } from './fetch.js';

/** A walk that has been silent for this long is over. */
const WALK_PAUSE_MS = 3000;
const MAX_WALKS = 64;

/** Where a varbind stands in its request, and how many that has. */
interface Slot {
  readonly position: number;
  readonly width: number;
}

/** SNMP has no notion of a walk: a request is taken to continue one when it starts from a cell just given out. */
interface WalkMark extends Slot {
  readonly first: number;
  readonly last: number;
  readonly lastName: Oid;
  readonly until: number;
}

/** A lease, with the search that it answered and the walks that are in it. */
export class HeldLease {
  readonly cells: Cells;
  readonly end: Oid;
  readonly expiry: number;
  /** One that was overtaken by a Set or a registration never is, and serves only the request that asked for it. */
  isKept = false;
  private readonly start: Oid;
  private readonly include: boolean;
  private readonly marks: WalkMark[] = [];

  /** Throws a DecodeError for one that does not fit its search. */
  constructor(
    readonly context: string,
    search: Search,
    lease: Lease,
    now: number,
    /** What a manager would have had to fetch, until one is first served from this. */
    public unclaimed?: Fetch,
  ) {
    this.cells = new Cells(lease.cells);
    this.start = search.start;
    this.include = search.include;
    this.end = lease.end;
    this.expiry = now + lease.lifeMs;
    if (compareOids(lease.end, search.start) <= 0) throw new DecodeError('it ends before it starts');
  }

  /** Throws a DecodeError unless every cell may go to a manager as it is. */
  check(): void {
    for (let i = 0, previous = this.start; i < this.cells.count; i++) {
      const { name, value } = this.cells.decode(i);
      if (compareOids(name, previous) < (i === 0 && this.include ? 0 : 1) || compareOids(name, this.end) >= 0)
        throw new DecodeError('a name is out of order');
      if (!isEncodable(name) || isException(value) || !isWellFormed(value))
        throw new DecodeError('a value is malformed');
      previous = name;
    }
  }

  /** Whether it knows what is at `name`, or with `include` false what is just after it. */
  covers(name: Oid, include: boolean): boolean {
    if (compareOids(name, this.end) >= 0) return false;
    const order = compareOids(name, this.start);
    return order > 0 || (order === 0 && (this.include || !include));
  }

  /** The position of the first cell after `name`, or at it when `include`. */
  seek(name: Oid, include: boolean): number {
    let low = 0;
    for (
      let high = compareOids(name, this.start) === 0 && include === this.include ? 0 : this.cells.count;
      low < high;
    ) {
      const middle = (low + high) >> 1;
      if (compareOids(this.cells.at(middle).name, name) < (include ? 0 : 1)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Where a walk that has reached `name` goes on, if one has. Each mark serves once. */
  resume(name: Oid, slot: Slot, now: number): number | undefined {
    const { marks } = this;
    while (marks.length > 0 && marks[0]!.until <= now) marks.shift();
    let at = marks.length - 1;
    while (at >= 0 && (!mayFollow(marks[at]!, slot) || compareOids(marks[at]!.lastName, name) !== 0)) at--;
    if (at >= 0) return marks.splice(at, 1)[0]!.last + 1;
    if (marks.length === 0) return undefined;
    // The response was cut short of what had been fetched for it.
    const next = this.seek(name, false);
    at = marks.findIndex((mark) => mayFollow(mark, slot) && mark.first < next && next <= mark.last);
    if (at < 0 || compareOids(this.cells.at(next - 1).name, name) !== 0) return undefined;
    marks.splice(at, 1);
    return next;
  }

  /** The next `count` cells within `from` and `stop`, if `name` is the last that was given out and its walk is not over. */
  takeAfter(name: Oid, count: number, from: number, stop: number, room: number): Varbind[] | undefined {
    const { marks, cells } = this;
    const mark = marks[marks.length - 1];
    // The last mark may be that of another walk, under another view.
    if (!mark || mark.last < from || mark.last + count >= stop || compareOids(mark.lastName, name) !== 0)
      return undefined;
    const first = mark.last + 1;
    const last = mark.last + count;
    const now = performance.now();
    if (now >= mark.until || cells.sizeOf(first, last) > room) return undefined;
    const found = cells.slice(first, last);
    marks[marks.length - 1] = {
      first,
      last,
      lastName: found[count - 1]!.name,
      position: 0,
      width: 1,
      until: now + WALK_PAUSE_MS,
    };
    return found;
  }

  noteGiven(first: number, last: number, lastName: Oid, { position, width }: Slot, now: number): void {
    if (this.marks.push({ first, last, lastName, position, width, until: now + WALK_PAUSE_MS }) > MAX_WALKS)
      this.marks.shift();
  }

  isOfUse(now: number): boolean {
    return now < this.expiry || now < (this.marks.at(-1)?.until ?? 0);
  }
}

/** A walk's varbind keeps its position until others drop out. If not, this is a poll that names row after row. */
function mayFollow(before: Slot, { position, width }: Slot): boolean {
  return position === before.position || width < before.width;
}
