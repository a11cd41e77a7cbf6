import { compareOids, oidsEqual } from '../../../protocol/oid.js';
import type { Backend, BackendRequest, Search } from '../../shared/backend.js';

/** A request that a built-in backend has answered with leases. */
export class Fetch {
  readonly key: string;
  readonly searches: readonly Search[];

  constructor(
    readonly backend: Backend,
    readonly request: BackendRequest,
    searches: readonly Search[],
    readonly readAhead: boolean,
  ) {
    this.searches = searches.map(({ start, include, end, count }) => ({ start, include, end, count }));
    this.key = `${backend.label} ${searches.length} ${searches[0]!.start.join('.')}`;
  }

  /** If not, it may be waiting for a table that those do not need. */
  isWithin(searches: readonly Search[]): boolean {
    return this.searches.every(({ start, end }, i) => {
      const other = searches[i];
      return other !== undefined && oidsEqual(start, other.start) && compareOids(end, other.end) <= 0;
    });
  }
}
