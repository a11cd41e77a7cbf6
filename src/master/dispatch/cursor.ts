import { AFTER_ALL, justAfter, type Oid } from '../../../protocol/oid.js';
import { END_OF_MIB_VIEW, type Varbind } from '../../../protocol/value.js';
import type { Search } from '../../shared/backend.js';
import type { Region } from '../../shared/region.js';
import type { HeldLease } from './held-lease.js';

export interface CursorSearch extends Search {
  readonly cursor: Cursor;
  /** The one that holds `start`. */
  readonly region: Region;
}

/** How far the search for one varbind's successors has come. */
export class Cursor {
  readonly found: Varbind[] = [];
  /** How many successors it is to have. */
  wanted = 1;
  /** Values passed over because the manager may not or cannot see them. */
  skipped = 0;
  /** Segments in a row that held nothing. */
  emptySegments = 0;
  /** Everything before `mark` is done, and `mark` itself unless `markIncluded`. */
  mark: Oid;
  markIncluded = false;
  /** The last that it has read, with which it may go on whatever its age. */
  lease: HeldLease | undefined;

  constructor(
    /** In the SNMP request. */
    readonly position: number,
    readonly origin: Oid,
    /** How many varbinds the request has. */
    readonly width: number,
  ) {
    this.mark = origin;
  }

  get hasEnded(): boolean {
    return this.mark === AFTER_ALL;
  }

  get isSatisfied(): boolean {
    return this.hasEnded || this.found.length >= this.wanted;
  }

  /** The first name that is still to be searched. */
  get from(): Oid {
    return this.markIncluded ? this.mark : justAfter(this.mark);
  }

  movePast(name: Oid): void {
    this.mark = name;
    this.markIncluded = false;
    this.emptySegments = 0;
  }

  moveTo(name: Oid): void {
    this.mark = name;
    this.markIncluded = true;
  }

  /** The successor with this number (from 0); undefined while it is unknown. RFC 3416 §4.2.3 names the end. */
  successor(number: number): Varbind | undefined {
    if (number < this.found.length || !this.hasEnded) return this.found[number];
    return { name: this.found.at(-1)?.name ?? this.origin, value: END_OF_MIB_VIEW };
  }
}
