import type { Agent } from 'agentxd';
import { dot3StatsTable } from '../../mibs/etherlike-mib.js';
import { ifMIB, ifNumber, ifTable, ifTableLastChange, ifXTable } from '../../mibs/if-mib.js';
import { type Host, READ_TIMEOUT_MS } from '../host/host.js';
import { servedLinks } from '../host/network/links.js';
import { serveTable } from '../host/network/tables.js';
import { LinkHistory } from './history.js';
import { IndexClaims } from './index-claims.js';
import { watchLinks } from './notifications.js';
import { dot3StatsRow, ifRow, ifXRow } from './rows.js';

export default function ifMib(agent: Agent, host: Host): void {
  const items = host.shared(servedLinks);
  if (host.isOn('ifTable')) serveIfTable(agent, host);
  if (host.isOn('ifXTable')) {
    serveTable(agent, host, { definition: ifXTable, items, toRow: (link) => ifXRow(link, host.settings.network) });
  }
  if (host.isOn('dot3StatsTable')) serveTable(agent, host, { definition: dot3StatsTable, items, toRow: dot3StatsRow });
}

function serveIfTable(agent: Agent, host: Host): void {
  const served = host.shared(servedLinks);
  const history = new LinkHistory(agent);
  const claims = new IndexClaims(agent);
  const read = async (): ReturnType<typeof served> => {
    const links = await served();
    if (history.noteMembers(links)) claims.want(links.map(({ index }) => index));
    return links;
  };

  agent.capabilities(ifMIB, 'Network interfaces');
  agent.scalar(ifNumber, { timeoutMs: READ_TIMEOUT_MS, get: async () => (await read()).length });
  agent.scalar(ifTableLastChange, {
    timeoutMs: READ_TIMEOUT_MS,
    get: () => read().then(() => history.membersChangedAt),
  });
  serveTable(agent, host, {
    definition: ifTable,
    items: Object.assign(read, { remainingMs: served.remainingMs }),
    toRow: (link) => ifRow(link, host.settings.network, history),
  });
  // One look at the start, so that a change before the first request counts as one.
  void read().then((links) => history.noteStates(links));
  watchLinks(agent, host, history);
}
