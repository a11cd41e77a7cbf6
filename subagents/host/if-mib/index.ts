import type { Agent, Row, SetHandlers } from 'agentxd';
import { dot3StatsTable } from '../../../mibs/etherlike-mib.js';
import { ifMIB, ifNumber, ifTable, ifTableLastChange, ifXTable } from '../../../mibs/if-mib.js';
import { type Host, READ_TIMEOUT_MS } from '../host.js';
import { rowsFrom } from '../network/link-cursor.js';
import { linkRows } from '../network/link-rows.js';
import { type Link, servedLinks } from '../network/links.js';
import { serveOptionalMibs } from '../optional/index.js';
import { andThen, type Soon } from '../slices.js';
import { choicesOf } from './choices.js';
import { LinkHistory } from './history.js';
import { IndexClaims } from './index-claims.js';
import { watchLinks } from './notifications.js';
import { Promiscuity } from './promiscuity.js';
import { dot3StatsRow, ifRow, ifXRow } from './rows.js';

export default function ifMib(agent: Agent, host: Host): void {
  const served = host.shared(servedLinks);
  if (host.isOn('ifTable')) serveIfTable(agent, host);
  serveOptionalMibs(agent, host);
  if (host.isOn('ifXTable')) {
    const promiscuity = new Promiscuity(host);
    const choices = host.shared(choicesOf);
    if (host.stored.interfaces) void andThen(served(), (links) => choices.nameInherited(links));
    const toRow = (link: Link): Row<typeof ifXTable> =>
      ifXRow(link, host.settings.network, promiscuity, choices.of(link.name));
    const sets = onDemand(async () => (await import('./sets.js')).ifXTableSets(host));
    host.table(agent, ifXTable, () => andThen(served(), (links) => linkRows(host, links, toRow)), served, {
      ...sets,
      find: ({ ifIndex }) => andThen(served(), (links) => rowOf(links, ifIndex, toRow)),
    });
  }
  if (host.isOn('dot3StatsTable')) {
    agent.table(dot3StatsTable, {
      timeoutMs: READ_TIMEOUT_MS,
      cursor: (from) => rowsFrom(served(), from?.dot3StatsIndex ?? 0, dot3StatsRow),
    });
  }
}

function serveIfTable(agent: Agent, host: Host): void {
  const served = host.shared(servedLinks);
  const history = new LinkHistory(agent);
  const claims = new IndexClaims(agent);
  const withLinks = <T>(use: (links: readonly Link[]) => Soon<T>): Soon<T> =>
    andThen(served(), (links) => {
      if (history.noteMembers(links)) claims.want(links.map(({ index }) => index));
      return use(links);
    });
  const toRow = (link: Link): Row<typeof ifTable> => ifRow(link, host.settings.network, history);

  agent.capabilities(ifMIB, 'Network interfaces');
  agent.scalar(ifNumber, { timeoutMs: READ_TIMEOUT_MS, get: () => withLinks((links) => links.length) });
  agent.scalar(ifTableLastChange, { timeoutMs: READ_TIMEOUT_MS, get: () => withLinks(() => history.membersChangedAt) });
  const sets = onDemand(async () => (await import('./sets.js')).ifTableSets(host));
  host.table(agent, ifTable, () => withLinks((links) => linkRows(host, links, toRow)), served, {
    ...sets,
    find: ({ ifIndex }) => withLinks((links) => rowOf(links, ifIndex, toRow)),
  });
  // One look at the start, so that a change before the first request counts as one.
  void withLinks((links) => history.noteStates(links));
  watchLinks(agent, host, history);
}

function rowOf<R>(links: readonly Link[], ifIndex: number, toRow: (link: Link) => R): R | undefined {
  const link = links.find(({ index }) => index === ifIndex);
  return link && toRow(link);
}

/** Their code is loaded by the first Set. */
function onDemand<Change>(load: () => Promise<SetHandlers<Change>>): SetHandlers<Change> {
  let handlers: SetHandlers<Change>;
  return {
    test: async (change) => (handlers ??= await load()).test?.(change),
    set: (change) => handlers.set?.(change),
    undo: (change) => handlers.undo?.(change),
  };
}
