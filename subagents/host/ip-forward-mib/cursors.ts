import type { Host } from '../host.js';
import type { IpVersion } from '../network/inet.js';
import { type LinkFacts, linkFacts } from '../network/link-facts.js';
import { keptList } from './route-list.js';
import { byDestination, ipv4Routes, ipv6Routes, type Route } from './routes.js';

/** How a table shows the routes to one destination. */
export interface RouteView<R> {
  /** Sorts as the rest of the table's index does. Of routes that it cannot tell apart, the first has the row. */
  rank(route: Route): string;
  toRow(route: Route): R;
}

/** For each version that is wanted, in this order, the `order` of the first destination. */
export type Start = Readonly<Partial<Record<IpVersion, string>>>;

export type RouteCursor = <R>(view: RouteView<R>, start: Start) => AsyncGenerator<R>;

/** Gives rows in the order of their index, so that a walk that only runs over into a table reads only its head. */
export function routeCursor(host: Host): RouteCursor {
  let facts: LinkFacts;
  const lists = {
    ipv4: keptList(host, () => ipv4Routes(host.files, facts)),
    ipv6: keptList(host, async () => (await ipv6Routes(host, facts)).sort(byDestination)),
  };
  return async function* (view, start) {
    facts = await host.shared(linkFacts)();
    for (const version of ['ipv4', 'ipv6'] as const) {
      if (start[version] === undefined) continue;
      const present = lists[version]();
      const list = (present instanceof Promise ? await present : present).hold();
      try {
        for (
          let at = await list.seek(start[version]), group;
          (group = list.groupAt(at)).length > 0;
          at += group.length
        ) {
          for (const route of group.length === 1 ? group : distinct(group, view)) yield view.toRow(route);
        }
      } finally {
        list.letGo();
      }
    }
  };
}

function distinct(group: readonly Route[], view: RouteView<unknown>): Route[] {
  const byRank = new Map(group.toReversed().map((route) => [view.rank(route), route]));
  return [...byRank.keys()].sort().map((rank) => byRank.get(rank)!);
}
