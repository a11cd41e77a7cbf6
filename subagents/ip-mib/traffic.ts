import type { Agent, Row, TableDefinition } from 'agentxd';
import { ipIfStatsTable, ipIfStatsTableLastChange, ipSystemStatsTable } from '../../mibs/ip-mib.js';
import { type Host, READ_TIMEOUT_MS } from '../host/host.js';
import { type Link, servedLinks } from '../host/network/links.js';
import { ipv4Statistics, ipv6Statistics, readColumns, readPairs } from '../host/network/statistics.js';
import { serveTable } from '../host/network/tables.js';
import { LinkHistory } from '../if-mib/history.js';

/** Takes the end of a column's name, such as InReceives. */
type Counters = (name: string) => bigint | undefined;

/** ipSystemStatsTable and ipIfStatsTable, whose columns have the names of the kernel's counters. */
export function serveTraffic(agent: Agent, host: Host): void {
  if (host.isOn('ipSystemStatsTable')) {
    host.table(agent, ipSystemStatsTable, () => systemRows(host), host.shared(ipv4Statistics));
  }
  if (host.isOn('ipIfStatsTable')) {
    const items = host.shared(servedLinks);
    const history = new LinkHistory(agent);
    serveTable(agent, host, { definition: ipIfStatsTable, items, toRow: (link) => interfaceRow(host, link) });
    agent.scalar(ipIfStatsTableLastChange, {
      timeoutMs: READ_TIMEOUT_MS,
      async get() {
        history.noteMembers(await items());
        return history.membersChangedAt;
      },
    });
  }
}

function* systemRows(host: Host): Generator<Row<typeof ipSystemStatsTable>> {
  const ipv4 = host.shared(ipv4Statistics)();
  const extended = readColumns(host.files, '/proc/net/netstat');
  const ipv6 = host.shared(ipv6Statistics)();
  const ipv4Counters: Counters = (name) =>
    ipv4.get(name === 'OutForwDatagrams' ? 'IpForwDatagrams' : `Ip${name}`) ?? extended.get(`IpExt${name}`);
  if (ipv4.size > 0) yield { ipSystemStatsIPVersion: 'ipv4', ...cells(host, SYSTEM_COLUMNS, ipv4Counters) };
  if (ipv6.size > 0)
    yield { ipSystemStatsIPVersion: 'ipv6', ...cells(host, SYSTEM_COLUMNS, (name) => ipv6.get(`Ip6${name}`)) };
}

/** Linux keeps these counters by interface for IPv6 only. */
function interfaceRow(host: Host, { name, index }: Link): Row<typeof ipIfStatsTable> | undefined {
  const statistics = readPairs(host.files, `/proc/net/dev_snmp6/${name}`);
  if (statistics.size === 0) return undefined;
  return {
    ipIfStatsIPVersion: 'ipv6',
    ipIfStatsIfIndex: index,
    ...cells(host, INTERFACE_COLUMNS, (counter) => statistics.get(`Ip6${counter}`)),
  };
}

type Columns = readonly (readonly [column: string, counter: string])[];

const SYSTEM_COLUMNS = columnsOf(ipSystemStatsTable);
const INTERFACE_COLUMNS = columnsOf(ipIfStatsTable);

function columnsOf({ columns }: TableDefinition): Columns {
  return Object.keys(columns).map((column) => [column, column.replace(/^.*Stats(HC)?/, '').replace('OutFrag', 'Frag')]);
}

function cells(host: Host, columns: Columns, counters: Counters): object {
  const fixed: Readonly<Record<string, number>> = { DiscontinuityTime: 0, RefreshRate: host.settings.cacheMs };
  return Object.fromEntries(
    columns.map(([column, name]) => [column, fixed[name] ?? counters(name) ?? derive(name, counters)]),
  );
}

/** What the kernel does not count follows from the packet flow in RFC 4293. */
function derive(name: string, counters: Counters): bigint | undefined {
  const sum = (...names: string[]): bigint | undefined => {
    const terms = names.map(counters);
    return terms.every((term) => term !== undefined) ? terms.reduce((total, term) => total + term) : undefined;
  };
  if (name === 'InForwDatagrams') return sum('OutForwDatagrams', 'InNoRoutes');
  if (name === 'FragReqds') return sum('FragOKs', 'FragFails');
  // A kernel without this counter takes its OutRequests at the same place: after routing, forwarded packets included.
  return name === 'OutTransmits' ? counters('OutRequests') : undefined;
}
