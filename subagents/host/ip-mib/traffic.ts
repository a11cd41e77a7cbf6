import type { Agent, Row, TableDefinition } from 'agentxd';
import { ipIfStatsTable, ipIfStatsTableLastChange, ipSystemStatsTable } from '../../../mibs/ip-mib.js';
import { type Host, READ_TIMEOUT_MS } from '../host.js';
import { LinkHistory } from '../if-mib/history.js';
import type { IpVersion } from '../network/inet.js';
import { rowsFrom } from '../network/link-cursor.js';
import { type Link, servedLinks } from '../network/links.js';
import { ipv4Statistics, ipv6Statistics, readColumns, readPairs, type Statistics } from '../network/statistics.js';
import { andThen } from '../slices.js';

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
    const rowOf = interfaceRows(host);
    const withIpv6 = host.cached(() =>
      andThen(items(), (links) => {
        const names = new Set(host.files.list(BY_INTERFACE));
        return links.filter(({ name }) => names.has(name));
      }),
    );
    // A cursor, as every poll of ipSystemStatsTable runs over into this table, and wants none of it.
    agent.table(ipIfStatsTable, {
      timeoutMs: READ_TIMEOUT_MS,
      cursor: (from) => rowsFrom(withIpv6(), from?.ipIfStatsIPVersion === 'ipv6' ? from.ipIfStatsIfIndex : 0, rowOf),
    });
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
  const rowOf = (version: IpVersion, counters: Counters): Row<typeof ipSystemStatsTable> => {
    const row: Record<string, unknown> = { ipSystemStatsIPVersion: version };
    for (const { counter, names } of SYSTEM_COLUMNS) {
      const value = valueOf(host, counter, counters);
      for (const name of names) row[name] = value;
    }
    return row as Row<typeof ipSystemStatsTable>;
  };
  const ipv4Counters: Counters = (name) =>
    ipv4.get(name === 'OutForwDatagrams' ? 'IpForwDatagrams' : `Ip${name}`) ?? extended.get(`IpExt${name}`);
  const rows = ipv4.isEmpty ? [] : [rowOf('ipv4', ipv4Counters)];
  if (!ipv6.isEmpty) rows.push(rowOf('ipv6', (name) => ipv6.get(`Ip6${name}`)));
  return rows;
}

/** Linux keeps these counters by interface for IPv6 only. Each cell is a getter, so a row costs nothing unasked. */
function interfaceRows(host: Host): (link: Link) => Row<typeof ipIfStatsTable> {
  const read = new WeakMap<Link, Statistics>();
  class InterfaceRow {
    readonly ipIfStatsIPVersion = 'ipv6';
    readonly ipIfStatsIfIndex: number;

    constructor(private readonly link: Link) {
      this.ipIfStatsIfIndex = link.index;
    }

    cell(counter: string): number | bigint | undefined {
      const { link } = this;
      const statistics = read.get(link) ?? readPairs(host.files, `${BY_INTERFACE}/${link.name}`);
      read.set(link, statistics);
      return statistics.isEmpty ? undefined : valueOf(host, counter, (name) => statistics.get(`Ip6${name}`));
    }
  }
  for (const { counter, names } of columnsOf(ipIfStatsTable)) {
    function get(this: InterfaceRow): unknown {
      return this.cell(counter);
    }
    for (const name of names) Object.defineProperty(InterfaceRow.prototype, name, { get });
  }
  return (link) => new InterfaceRow(link);
}

/** Each counter with its columns: a wide one has two. */
type Columns = readonly { readonly counter: string; readonly names: readonly string[] }[];

const SYSTEM_COLUMNS = columnsOf(ipSystemStatsTable);

function columnsOf({ columns }: TableDefinition): Columns {
  const byCounter = new Map<string, string[]>();
  for (const name of Object.keys(columns)) {
    const counter = name.replace(/^.*Stats(HC)?/, '').replace('OutFrag', 'Frag');
    byCounter.set(counter, [...(byCounter.get(counter) ?? []), name]);
  }
  return Array.from(byCounter, ([counter, names]) => ({ counter, names }));
}

function valueOf(host: Host, name: string, counters: Counters): number | bigint | undefined {
  if (name === 'DiscontinuityTime') return 0;
  return name === 'RefreshRate' ? host.settings.cacheMs : (counters(name) ?? derive(name, counters));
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
