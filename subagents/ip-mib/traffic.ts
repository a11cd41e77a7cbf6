import type { Agent, Row, TableDefinition } from 'agentxd';
import { ipIfStatsTable, ipIfStatsTableLastChange, ipSystemStatsTable } from '../../mibs/ip-mib.js';
import { type Host, READ_TIMEOUT_MS } from '../host/host.js';
import type { IpVersion } from '../host/network/inet.js';
import { type Link, servedLinks } from '../host/network/links.js';
import { ipv4Statistics, ipv6Statistics, readColumns, readPairs, type Statistics } from '../host/network/statistics.js';
import { andThen, mapInSlices, type Soon } from '../host/slices.js';
import { LinkHistory } from '../if-mib/history.js';

const BY_INTERFACE = '/proc/net/dev_snmp6';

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
    host.table(agent, ipIfStatsTable, () => andThen(items(), (links) => interfaceRows(host, links)), items);
    agent.scalar(ipIfStatsTableLastChange, {
      timeoutMs: READ_TIMEOUT_MS,
      get: () =>
        andThen(items(), (links) => {
          history.noteMembers(links);
          return history.membersChangedAt;
        }),
    });
  }
}

function systemRows(host: Host): Row<typeof ipSystemStatsTable>[] {
  const ipv4 = host.shared(ipv4Statistics)();
  const extended = readColumns(host.files, '/proc/net/netstat', 'IpExt:');
  const ipv6 = host.shared(ipv6Statistics)();
  const rowOf = (version: IpVersion, counters: Counters): Row<typeof ipSystemStatsTable> =>
    withCells(host, { ipSystemStatsIPVersion: version }, SYSTEM_COLUMNS, (name) => valueOf(name, counters));
  const ipv4Counters: Counters = (name) =>
    ipv4.get(name === 'OutForwDatagrams' ? 'IpForwDatagrams' : `Ip${name}`) ?? extended.get(`IpExt${name}`);
  const rows = ipv4.isEmpty ? [] : [rowOf('ipv4', ipv4Counters)];
  if (!ipv6.isEmpty) rows.push(rowOf('ipv6', (name) => ipv6.get(`Ip6${name}`)));
  return rows;
}

/** Linux keeps these counters by interface for IPv6 only. A walk that just runs over into them reads few files. */
function interfaceRows(host: Host, links: readonly Link[]): Soon<Row<typeof ipIfStatsTable>[]> {
  const withIpv6 = new Set(host.files.list(BY_INTERFACE));
  return mapInSlices(links, ({ name, index }) => {
    if (!withIpv6.has(name)) return undefined;
    let statistics: Statistics | undefined;
    const counters: Counters = (counter) =>
      (statistics ??= readPairs(host.files, `${BY_INTERFACE}/${name}`)).get(`Ip6${counter}`);
    const key = { ipIfStatsIPVersion: 'ipv6', ipIfStatsIfIndex: index } as const;
    return withCells(host, key, INTERFACE_COLUMNS, (counter) => () => valueOf(counter, counters));
  });
}

/** Each counter with its columns: a wide one has two. */
type Columns = readonly { readonly counter: string; readonly names: readonly string[] }[];

const SYSTEM_COLUMNS = columnsOf(ipSystemStatsTable);
const INTERFACE_COLUMNS = columnsOf(ipIfStatsTable);

function columnsOf({ columns }: TableDefinition): Columns {
  const byCounter = new Map<string, string[]>();
  for (const name of Object.keys(columns)) {
    const counter = name.replace(/^.*Stats(HC)?/, '').replace('OutFrag', 'Frag');
    byCounter.set(counter, [...(byCounter.get(counter) ?? []), name]);
  }
  return Array.from(byCounter, ([counter, names]) => ({ counter, names }));
}

function withCells<Key extends object>(
  host: Host,
  key: Key,
  columns: Columns,
  cellOf: (counter: string) => unknown,
): Key {
  const row = key as Record<string, unknown>;
  for (let at = 0; at < columns.length; at++) {
    const { counter, names } = columns[at]!;
    const cell =
      counter === 'DiscontinuityTime' ? 0 : counter === 'RefreshRate' ? host.settings.cacheMs : cellOf(counter);
    row[names[0]!] = cell;
    if (names.length > 1) row[names[1]!] = cell;
  }
  return key;
}

function valueOf(name: string, counters: Counters): bigint | undefined {
  return counters(name) ?? derive(name, counters);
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
