import { setImmediate } from 'node:timers/promises';
import { AFTER_ALL, compareOids, formatOid, isEncodable, minOid, type Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { isException, isWellFormed, Type, type Varbind } from '../../../protocol/value.js';
import { areLeases, type Backend, BackendGone, RequestError } from '../../shared/backend.js';
import { all, andThen, attempt, type MaybeAsync } from '../../util/maybe-async.js';
import type { Cursor, CursorSearch } from './cursor.js';
import { isWalking, takeFromLease, takeLeases } from './lease-reading.js';
import { type Batch, Batches, type Operation, reportFault, toRequestError } from './operation.js';
import type { WideRange } from './registry.js';

/** Ends a request to a subagent that makes up hidden names for ever. */
const MAX_ROUNDS = 100_000;
/** A search through inline objects never waits, so it has to give way by itself. */
const ROUNDS_PER_TURN = 64;
/** Likewise a request with thousands of varbinds. */
export const CURSORS_PER_ROUND = 256;
const EMPTY_SEGMENTS_BEFORE_LEAP = 8;
/** While values are being skipped, up to this many more are asked for than are wanted. */
const MAX_LOOKAHEAD = 128;

/** Finds successors across regions, in rounds that ask every backend concerned at once (RFC 2741 §7.2.5.3). */
export class Walk {
  private rounds = 0;

  constructor(
    private readonly operation: Operation,
    private readonly cursors: readonly Cursor[],
  ) {}

  /** One round. Gives false when every cursor already has what it wants, or has reached the end of the view. */
  step(): MaybeAsync<boolean> {
    const open = this.cursors.filter((cursor) => !cursor.isSatisfied);
    if (open.length === 0) return false;
    if (++this.rounds > MAX_ROUNDS) {
      const { mark, position } = open[0]!;
      this.operation.faults.warn(
        `a request found nothing visible in ${MAX_ROUNDS} steps, near ${formatOid(mark)}`,
        'steps',
      );
      throw new RequestError(ErrorStatus.genErr, position);
    }
    if (open.length > CURSORS_PER_ROUND)
      return andThen(this.round(open.slice(0, CURSORS_PER_ROUND)), () => setImmediate(true));
    return andThen(this.round(open), () => this.rounds % ROUNDS_PER_TURN !== 0 || setImmediate(true));
  }

  private round(cursors: readonly Cursor[]): MaybeAsync<unknown> {
    const { registry, scope } = this.operation;
    const batches = new Batches<CursorSearch>(this.operation);
    const leaps: MaybeAsync<unknown>[] = [];
    for (const cursor of cursors) {
      const range =
        cursor.emptySegments >= EMPTY_SEGMENTS_BEFORE_LEAP
          ? registry.wideRangeAt(scope.context, cursor.from)
          : undefined;
      if (range) leaps.push(this.leap(cursor, range));
      else this.plan(cursor, batches);
    }
    const answers = batches.map((batch) =>
      this.ask(batch, (search, successors) => this.accept(batch.backend, search, successors), true),
    );
    return all(answers.concat(leaps));
  }

  /** RFC 2741 §7.2.1.2 */
  private plan(cursor: Cursor, batches: Batches<CursorSearch>): void {
    const { registry, scope } = this.operation;
    const { from } = cursor;
    const count = cursor.wanted - cursor.found.length + Math.min(cursor.skipped, MAX_LOOKAHEAD);
    let window = scope.view.windowFrom(from);
    const segment = window && registry.segmentFrom(scope.context, window.start, count + 1);
    if (segment && segment.start !== window!.start) window = scope.view.windowFrom(segment.start);
    if (!segment || !window) return cursor.moveTo(AFTER_ALL);
    if (compareOids(window.start, segment.start) > 0) {
      cursor.emptySegments++;
      return cursor.moveTo(window.start);
    }
    const { region } = segment;
    const continues =
      !cursor.markIncluded && region.subtree.length <= cursor.mark.length && compareOids(segment.start, from) === 0;
    const start = continues ? cursor.mark : segment.start;
    const search = { start, include: !continues, end: minOid(segment.end, window.end), count, cursor, region };
    if (!region.backend.nextOrLease || !takeFromLease(this.operation, search))
      batches.add(region.backend, segment.timeoutSeconds, search, cursor.position);
  }

  /** Skips the empty part of a wide range: none of its backends has a name before the lowest that they give. */
  private leap(cursor: Cursor, range: WideRange): MaybeAsync<void> {
    const { from } = cursor;
    const batches = new Batches<CursorSearch>(this.operation);
    for (const region of range.regions) {
      const search = { start: from, include: true, end: range.end, count: 1, cursor, region };
      batches.add(region.backend, region.timeoutSeconds, search, cursor.position);
    }
    let lowest = range.end;
    let answered = 0;
    const consider = (_: CursorSearch, [first]: readonly Varbind[]): void => {
      answered++;
      if (first && !isException(first.value) && compareOids(first.name, from) >= 0) lowest = minOid(lowest, first.name);
    };
    return andThen(all(batches.map((batch) => this.ask(batch, consider))), () => {
      if (answered < range.regions.length) return;
      cursor.moveTo(lowest);
      cursor.emptySegments = 0;
    });
  }

  private ask(
    batch: Batch<CursorSearch>,
    take: (search: CursorSearch, successors: readonly Varbind[]) => void,
    takesLeases = false,
  ): MaybeAsync<unknown> {
    const { backend, request, items } = batch;
    const mayLease = takesLeases && backend.nextOrLease !== undefined;
    // The cursors stay, and the next round finds the lease.
    const coming = mayLease && this.operation.registry.leases.routines.coming(backend, items);
    if (coming) return coming;
    const readAhead = mayLease && items.some(isWalking);
    const onLeases = mayLease && takeLeases(this.operation, batch, readAhead);
    return attempt<unknown>(
      () =>
        andThen(onLeases ? backend.nextOrLease!(request, items, readAhead) : backend.next(request, items), (lists) => {
          if (areLeases(lists)) return onLeases ? onLeases(lists) : undefined;
          const missing = items.findIndex((_, i) => !lists[i]?.length);
          if (missing >= 0 || lists.length > items.length) {
            reportFault(this.operation, backend, 'answered a GetNext with the wrong number of values');
            throw new RequestError(ErrorStatus.genErr, missing);
          }
          items.forEach((search, i) => take(search, lists[i]!));
        }),
      (error) => {
        // The cursors have not moved, so the next round asks whoever is authoritative now.
        if (!(error instanceof BackendGone)) throw toRequestError(this.operation, batch, error);
      },
    );
  }

  private accept(backend: Backend, search: CursorSearch, successors: readonly Varbind[]): void {
    const { cursor, end } = search;
    let previous = search.start;
    let mayEqual = search.include;
    for (const varbind of successors) {
      if (cursor.isSatisfied) return;
      const { name, value } = varbind;
      if (value.type === Type.EndOfMibView) return leaveSegment(search);
      const fault = misplacement(name, previous, mayEqual, end);
      if (fault) {
        // Some subagents mean "no more" by noSuchObject or noSuchInstance.
        if (!isException(value))
          reportFault(this.operation, backend, fault, `${formatOid(name)} after ${formatOid(previous)}`);
        return leaveSegment(compareOids(name, end) < 0 ? this.withinRegion(search) : search);
      }
      if (this.isDeliverable(backend, varbind)) cursor.found.push(varbind);
      else cursor.skipped++;
      cursor.movePast(name);
      previous = name;
      mayEqual = false;
    }
  }

  /** A search may span several regions of one backend. This ends it with the one that the cursor has reached. */
  private withinRegion(search: CursorSearch): CursorSearch {
    const { registry, scope } = this.operation;
    const { cursor, start, end } = search;
    const reached = compareOids(cursor.from, start) > 0 ? cursor.from : start;
    return { ...search, end: minOid(end, registry.segmentFrom(scope.context, reached)?.end ?? end) };
  }

  private isDeliverable(backend: Backend, { name, value }: Varbind): boolean {
    const { view, skipCounter64 } = this.operation.scope;
    if (isException(value) || (skipCounter64 && value.type === Type.Counter64) || !view.includes(name)) return false;
    if (isEncodable(name) && isWellFormed(value)) return true;
    reportFault(this.operation, backend, 'returned a malformed value, which was skipped', formatOid(name));
    return false;
  }
}

function leaveSegment({ cursor, end }: CursorSearch): void {
  cursor.moveTo(end);
  cursor.emptySegments++;
}

function misplacement(name: Oid, previous: Oid, mayEqual: boolean, end: Oid): string | undefined {
  const order = compareOids(name, previous);
  if (order < 0 || (order === 0 && !mayEqual))
    return 'returned a name that does not increase, so the walk left its region';
  return compareOids(name, end) < 0 ? undefined : 'returned a name out of range, which was discarded';
}
