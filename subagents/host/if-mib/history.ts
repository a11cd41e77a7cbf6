import type { Agent } from 'agentxd';
import type { Link } from '../network/links.js';
import { mapInSlices } from '../slices.js';

interface Sighting {
  /** Undefined until it is first read. */
  state?: string;
  /** A walk may hold an older reading than the one last seen, which must not count as a change back. */
  seenAt?: number;
  changedAt: number;
}

/** The kernel keeps no times of changes, so a change is dated when it is first seen. What was there at the start has 0. */
export class LinkHistory {
  membersChangedAt = 0;
  private sightings: Map<number, Sighting> | undefined;
  private readonly noted = new WeakSet<readonly Link[]>();

  constructor(private readonly clock: Pick<Agent, 'uptime'>) {}

  /** Returns whether interfaces have come or gone. */
  noteMembers(links: readonly Link[]): boolean {
    if (this.noted.has(links)) return false;
    this.noted.add(links);
    const before = this.sightings;
    if (before?.size === links.length && links.every(({ index }) => before.has(index))) return false;
    const changedAt = (this.membersChangedAt = before ? this.clock.uptime() : 0);
    this.sightings = new Map(links.map(({ index }) => [index, before?.get(index) ?? { changedAt }]));
    return true;
  }

  async noteStates(links: readonly Link[]): Promise<void> {
    await mapInSlices(links, (link) => this.lastChange(link));
  }

  /** The count of carrier changes shows a link that has been down and up again since the last look. */
  lastChange(link: Link): number | undefined {
    const sighting = this.sightings?.get(link.index);
    const status = link.operStatus();
    if (!sighting || !status) return undefined;
    if (link.readAt < (sighting.seenAt ?? 0)) return sighting.changedAt;
    const state = `${status} ${link.text('carrier_changes')}`;
    if (sighting.state !== undefined && sighting.state !== state) sighting.changedAt = this.clock.uptime();
    sighting.state = state;
    sighting.seenAt = link.readAt;
    return sighting.changedAt;
  }
}
