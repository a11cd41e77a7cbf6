import type { Agent } from 'agentxd';
import * as mib from '../../../mibs/ip-mib.js';
import type { Host } from '../host.js';
import { serveStatistics } from '../network/statistics.js';
import { serveAddresses } from './address-tables.js';
import { serveIcmp } from './icmp.js';
import { serveIpv6Mib } from './ipv6-mib.js';
import { serveIpv4Settings, serveIpv6Settings } from './kernel-settings.js';
import { serveNeighbours } from './neighbour-tables.js';
import { serveTraffic } from './traffic.js';

const SCALARS = [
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

export default function ipMib(agent: Agent, host: Host): void {
  if (host.isOn('ip')) {
    agent.capabilities(mib.ipMIB, 'IP and ICMP counters, addresses and neighbours');
    serveIpv4Settings(agent, host);
    serveStatistics(agent, host, SCALARS);
    // Linux refuses a new route when it is short of memory, and never drops one that it has.
    agent.scalar(mib.ipRoutingDiscards, { get: () => 0 });
  }
  if (host.isOn('ip_scalars')) serveIpv6Settings(agent, host);
  if (host.isOn('ipv6')) serveIpv6Mib(agent, host);
  if (host.isOn('icmp')) serveIcmp(agent, host);
  serveTraffic(agent, host);
  serveAddresses(agent, host);
  serveNeighbours(agent, host);
}
