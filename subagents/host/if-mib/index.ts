import type { Agent, Row } from 'agentxd';
import { dot3StatsTable } from '../../../mibs/etherlike-mib.js';
import { ifMIB, ifNumber, ifTable, ifTableLastChange, ifXTable } from '../../../mibs/if-mib.js';
import { type Host, READ_TIMEOUT_MS } from '../host.js';
import { rowsFrom } from '../network/link-cursor.js';
import { type Link, servedLinks } from '../network/links.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { LinkHistory } from './history.js';
import { IndexClaims } from './index-claims.js';
import { watchLinks } from './notifications.js';
import { Promiscuity } from './promiscuity.js';
import { dot3StatsRow, ifRow, ifXRow } from './rows.js';

const FEW_LINKS = 32;

export default function ifMib(agent: Agent, host: Host): void {
  const served = host.shared(servedLinks);
  if (host.isOn('ifTable')) serveIfTable(agent, host);
  if (host.isOn('ifXTable')) {
    const promiscuity = new Promiscuity(host);
    const toRow = (link: Link): Row<typeof ifXTable> => ifXRow(link, host.settings.network, promiscuity);
    host.table(agent, ifXTable, () => andThen(served(), (links) => rowsOf(host, links, toRow)), served);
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
  host.table(agent, ifTable, () => withLinks((links) => rowsOf(host, links, toRow)), served);
  // One look at the start, so that a change before the first request counts as one.
  void withLinks((links) => history.noteStates(links));
  watchLinks(agent, host, history);
}

/**
 * Of many interfaces, a file is read only when its cell is asked for. Of few, all are read at once, since the master
 * can serve a walk by itself only from cells that are plain values.
 */
function rowsOf<R extends object>(host: Host, links: readonly Link[], toRow: (link: Link) => R): Soon<R[]> {
  if (links.length > FEW_LINKS || host.settings.cacheMs === 0) return mapInSlices(links, toRow);
  return links.map((link) => {
    const row = toRow(link);
    for (const column in row) {
      const cell = row[column];
      const value = typeof cell === 'function' ? cell() : cell;
      row[column] = value instanceof Promise ? cell : value;
    }
    return row;
  });
}
