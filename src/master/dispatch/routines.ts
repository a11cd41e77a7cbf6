import type { Oid } from '../../../protocol/oid.js';
import { areLeases, type Backend, BackendGone, type Search } from '../../shared/backend.js';
import { groupBy, obtainRecent } from '../../util/collections.js';
import type { Fetch } from './fetch.js';
import { HeldLease } from './held-lease.js';

/** Nothing is read earlier than this before it is asked for, however long it may be cached. */
const BURST_MS = 1000;
const MAX_ROUTINES = 32;
const MAX_FETCHES = 64;

interface LeaseStore {
  inForce(backend: Backend, context: string, name: Oid, include: boolean): HeldLease | undefined;
  keeper(backend: Backend): (lease: HeldLease) => void;
  end(backend: Backend): void;
}

/** By their keys, in the order in which they were needed. */
type Burst = Map<string, Fetch>;

/**
 * A poller asks for the same things each time, and a cold thread does them for much less in one go than one by one. So
 * when a burst of requests begins as the last two did, what both of those needed is fetched at once.
 */
export class Routines {
  /** The last two bursts that began with each key. */
  private readonly history = new Map<string, [Burst, Burst]>();
  private burst: Burst = new Map();
  private burstEnd = 0;
  private readonly underWay = new Map<Backend, { readonly fetch: Fetch; readonly done: Promise<unknown> }>();

  constructor(private readonly leases: LeaseStore) {}

  /** A manager has been served from what it gave. One that was fetched in vain is not noted, and so drops out. */
  needed(fetch: Fetch, now: number): void {
    if (now >= this.burstEnd) this.begin(fetch, now);
    else if (this.burst.size < MAX_FETCHES) this.burst.set(fetch.key, fetch);
  }

  /** Ends when the same searches, which are under way, have been answered. It never rejects. */
  coming(backend: Backend, searches: readonly Search[]): Promise<unknown> | undefined {
    const current = this.underWay.get(backend);
    return current?.fetch.isWithin(searches) ? current.done : undefined;
  }

  private begin({ key, request }: Fetch, now: number): void {
    const bursts = obtainRecent(this.history, key, MAX_ROUTINES, (): [Burst, Burst] => [new Map(), new Map()]);
    const [before, last] = bursts;
    bursts[0] = last;
    bursts[1] = this.burst = new Map();
    this.burstEnd = now + BURST_MS;
    const expected = [...last.values()].filter((fetch) => before.has(fetch.key));
    for (const [backend, fetches] of groupBy(expected, (fetch) => fetch.backend))
      if (!this.underWay.has(backend)) void this.fetchInTurn(backend, fetches, request.transactionId);
  }

  /** One at a time, so that no manager's request waits behind more than that. */
  private async fetchInTurn(backend: Backend, fetches: readonly Fetch[], transactionId: number): Promise<void> {
    const { burst } = this;
    for (const fetch of fetches) {
      if (performance.now() >= this.burstEnd || burst !== this.burst) break;
      const { start, include } = fetch.searches[0]!;
      if (burst.has(fetch.key) || this.leases.inForce(backend, fetch.request.context, start, include)) continue;
      const done = this.fetch(fetch, transactionId);
      this.underWay.set(backend, { fetch, done });
      if (!(await done)) break;
    }
    this.underWay.delete(backend);
  }

  private async fetch(fetch: Fetch, transactionId: number): Promise<boolean> {
    const { backend, request, searches, readAhead } = fetch;
    const keep = this.leases.keeper(backend);
    try {
      const answer = await backend.nextOrLease!({ ...request, transactionId }, searches, readAhead);
      if (!areLeases(answer)) return true;
      const now = performance.now();
      searches.forEach((search, i) => keep(new HeldLease(request.context, search, answer[i]!, now, fetch)));
      return true;
    } catch (error) {
      if (error instanceof BackendGone) this.leases.end(backend);
      // A manager that wants it meets the error with a request of its own.
      return false;
    }
  }
}
