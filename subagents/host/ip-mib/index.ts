import type { Agent } from 'agentxd';
import * as mib from '../../../mibs/ip-mib.js';
import type { Host } from '../host.js';
import { serveStatistics } from '../network/statistics.js';
import { serveAddresses } from './address-tables.js';
import { serveIcmp } from './icmp.js';
import { serveNeighbours } from './neighbour-tables.js';
import { serveTraffic } from './traffic.js';

const SCALARS = [
  mib.ipForwarding,
  mib.ipDefaultTTL,
  mib.ipInReceives,
  mib.ipInHdrErrors,
  mib.ipInAddrErrors,
  mib.ipForwDatagrams,
  mib.ipInUnknownProtos,
  mib.ipInDiscards,
  mib.ipInDelivers,
  mib.ipOutRequests,
  mib.ipOutDiscards,
  mib.ipOutNoRoutes,
  mib.ipReasmTimeout,
  mib.ipReasmReqds,
  mib.ipReasmOKs,
  mib.ipReasmFails,
  mib.ipFragOKs,
  mib.ipFragFails,
  mib.ipFragCreates,
];

const IPV6_SETTINGS = '/proc/sys/net/ipv6/conf';

export default function ipMib(agent: Agent, host: Host): void {
  if (host.isOn('ip')) {
    agent.capabilities(mib.ipMIB, 'IP and ICMP counters, addresses and neighbours');
    serveStatistics(agent, host, SCALARS);
    // Linux refuses a new route when it is short of memory, and never drops one that it has.
    agent.scalar(mib.ipRoutingDiscards, { get: () => 0 });
  }
  if (host.isOn('ip_scalars')) serveIpv6Settings(agent, host);
  if (host.isOn('icmp')) serveIcmp(agent, host);
  serveTraffic(agent, host);
  serveAddresses(agent, host);
  serveNeighbours(agent, host);
}

function serveIpv6Settings(agent: Agent, { files }: Host): void {
  agent.scalar(mib.ipv6IpForwarding, {
    get() {
      const forwards = files.number(`${IPV6_SETTINGS}/all/forwarding`);
      return forwards === undefined ? undefined : forwards ? 'forwarding' : 'notForwarding';
    },
  });
  agent.scalar(mib.ipv6IpDefaultHopLimit, { get: () => files.number(`${IPV6_SETTINGS}/default/hop_limit`) });
}
