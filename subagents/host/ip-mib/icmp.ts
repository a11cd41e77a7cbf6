import type { Agent, Row } from 'agentxd';
import * as mib from '../../../mibs/ip-mib.js';
import type { Host } from '../host.js';
import type { IpVersion } from '../network/inet.js';
import { ipv4Statistics, ipv6Statistics, serveStatistics, type Statistics } from '../network/statistics.js';

const SCALARS = Object.values(mib)
  .filter((object) => typeof object === 'object' && 'type' in object)
  .filter(({ name }) => name.startsWith('icmp'));

/** The ICMP types of RFC 792 and RFC 950, which have rows before the first such message. */
const CLASSIC_TYPES = [0, 3, 4, 5, 8, 11, 12, 13, 14, 17, 18];

const TYPES = { ipv4: /(?<=IcmpMsg(?:In|Out)Type)\d+/g, ipv6: /(?<=Icmp6(?:In|Out)Type)\d+/g };

export function serveIcmp(agent: Agent, host: Host): void {
  const ipv4 = host.shared(ipv4Statistics);
  const ipv6 = host.shared(ipv6Statistics);
  serveStatistics(agent, host, SCALARS);
  host.table(agent, mib.icmpStatsTable, () => [totals('ipv4', 'Icmp', ipv4()), totals('ipv6', 'Icmp6', ipv6())], ipv4);
  host.table(
    agent,
    mib.icmpMsgStatsTable,
    () => [
      ...byType('ipv4', 'IcmpMsg', ipv4(), ipv4().get('IcmpInMsgs') === undefined ? [] : CLASSIC_TYPES),
      ...byType('ipv6', 'Icmp6', ipv6(), []),
    ],
    ipv4,
  );
}

function totals(version: IpVersion, group: string, statistics: Statistics): Row<typeof mib.icmpStatsTable> {
  return {
    icmpStatsIPVersion: version,
    icmpStatsInMsgs: statistics.get(`${group}InMsgs`),
    icmpStatsInErrors: statistics.get(`${group}InErrors`),
    icmpStatsOutMsgs: statistics.get(`${group}OutMsgs`),
    icmpStatsOutErrors: statistics.get(`${group}OutErrors`),
  };
}

/** The kernel lists only the counts that are above 0. */
function byType(
  version: IpVersion,
  group: string,
  statistics: Statistics,
  always: readonly number[],
): Row<typeof mib.icmpMsgStatsTable>[] {
  const seen = statistics.names.join(' ').match(TYPES[version])?.map(Number) ?? [];
  return Array.from(new Set([...always, ...seen]), (type) => ({
    icmpMsgStatsIPVersion: version,
    icmpMsgStatsType: type,
    icmpMsgStatsInPkts: statistics.get(`${group}InType${type}`) ?? 0,
    icmpMsgStatsOutPkts: statistics.get(`${group}OutType${type}`) ?? 0,
  }));
}
