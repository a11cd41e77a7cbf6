import { compareOids, type Oid } from '../../../protocol/oid.js';
import type { Varbind } from '../../../protocol/value.js';
import type { Backend } from '../../shared/backend.js';
import { sweepLater } from '../../util/sweeper.js';
import type { View } from '../access/view.js';
import type { CursorSearch } from './cursor.js';
import type { HeldLease } from './held-lease.js';
import { Routines } from './routines.js';

const MAX_BYTES = 8 * 1024 * 1024;
const MAX_PER_BACKEND = 256;

/** Where in a lease a search begins. */
export interface Place {
  readonly lease: HeldLease;
  readonly position: number;
}

/** Where the last walk has stopped, with all that the registry and its view have said about the way on. */
export interface LastWalk {
  readonly lease: HeldLease;
  readonly view: View;
  /** The cells from `first` up to `stop` may be given out. */
  readonly first: number;
  readonly stop: number;
}

/** The leases that backends have given. The registry still decides, for each search, whose they may be. */
export class Leases {
  lastWalk: LastWalk | undefined;
  /** Goes up with every Set and every change of the registry. */
  changes = 0;
  readonly routines: Routines = new Routines(this);
  /** Oldest first. A list is replaced when its leases end, so that one which was asked for before is not kept. */
  private readonly byBackend = new Map<Backend, HeldLease[]>();
  private bytes = 0;

  /** A walk keeps the lease that it is in. Any other search takes one that is in force. */
  find(backend: Backend, context: string, { start, include, cursor }: CursorSearch, now: number): Place | undefined {
    const leases = this.byBackend.get(backend) ?? [];
    let inForce: HeldLease | undefined;
    for (let i = leases.length - 1; i >= 0; i--) {
      const lease = leases[i]!;
      if (lease.context !== context || !lease.covers(start, include)) continue;
      const position = include ? undefined : lease.resume(start, cursor, now);
      if (position !== undefined) return { lease, position };
      if (now < lease.expiry || lease === cursor.lease) inForce ??= lease;
    }
    return inForce && { lease: inForce, position: inForce.seek(start, include) };
  }

  /** Undefined also for a name that does not exist, as only the backend knows which exception that is. */
  get(backend: Backend, context: string, name: Oid): Varbind | undefined {
    const lease = this.inForce(backend, context, name, true);
    const position = lease?.seek(name, true) ?? 0;
    const cell = lease && position < lease.cells.count ? lease.cells.at(position) : undefined;
    return cell && compareOids(cell.name, name) === 0 ? cell : undefined;
  }

  inForce(backend: Backend, context: string, name: Oid, include: boolean): HeldLease | undefined {
    return this.byBackend
      .get(backend)
      ?.findLast((each) => each.context === context && each.covers(name, include) && performance.now() < each.expiry);
  }

  /** Take it before asking a backend. It keeps the answer, unless that backend's leases have ended meanwhile. */
  keeper(backend: Backend): (lease: HeldLease) => void {
    const leases = this.byBackend.get(backend) ?? [];
    this.byBackend.set(backend, leases);
    return (lease) => {
      if (this.byBackend.get(backend) !== leases) return;
      lease.isKept = true;
      this.bytes += lease.cells.bytes.length;
      if (leases.push(lease) > MAX_PER_BACKEND) this.drop(leases, 1);
      while (this.bytes > MAX_BYTES) this.drop(this.longestList(), 1);
      sweepLater(this.sweep);
    };
  }

  end(backend: Backend): void {
    this.changes++;
    const leases = this.byBackend.get(backend);
    if (leases) this.drop(leases, leases.length);
    this.byBackend.delete(backend);
  }

  private drop(leases: HeldLease[], count: number): void {
    for (const lease of leases.splice(0, count)) this.release(lease);
  }

  private release(lease: HeldLease): void {
    this.lastWalk = undefined;
    lease.isKept = false;
    this.bytes -= lease.cells.bytes.length;
  }

  private longestList(): HeldLease[] {
    return [...this.byBackend.values()].reduce((a, b) => (b.length > a.length ? b : a));
  }

  private readonly sweep = (now: number): boolean => {
    let remaining = 0;
    for (const leases of this.byBackend.values()) {
      for (const lease of leases.splice(0)) {
        if (lease.isOfUse(now)) leases.push(lease);
        else this.release(lease);
      }
      remaining += leases.length;
    }
    return remaining > 0;
  };
}
