import { isIPv4, isIPv6 } from 'node:net';
import type { Agent, RowIndex } from 'agentxd';
import {
  inetCidrRouteNumber,
  inetCidrRouteTable,
  ipCidrRouteNumber,
  ipCidrRouteTable,
} from '../../../mibs/ip-forward-mib.js';
import { ipDefaultRouterTable } from '../../../mibs/ip-mib.js';
import { type Host, READ_TIMEOUT_MS as timeoutMs } from '../host.js';
import { serveTable } from '../network/tables.js';
import { manyIpv4Routes, manyIpv6Routes } from './counts.js';
import { routeCursor, type RouteView, type Start } from './cursors.js';
import { defaultRoutes, hexOf } from './routes.js';
import { defaultRouterRow, INET_CIDR_VIEW, IP_CIDR_VIEW, IP_ROUTE_VIEW, ipRouteTable } from './rows.js';

const ALL: Start = { ipv4: '', ipv6: '' };

/** Every table that reads the routes, those of IP-MIB too. */
export default function ipForwardMib(agent: Agent, host: Host): void {
  const cursor = routeCursor(host);
  const manyIpv4 = host.cached(() => manyIpv4Routes(host));
  const count = async (view: RouteView<unknown>, start: Start): Promise<number> => {
    let rows = 0;
    for await (const _ of cursor(view, start)) rows++;
    return rows;
  };
  const countIpv4 = async (view: RouteView<unknown>): Promise<number> =>
    (await manyIpv4()) ?? count(view, { ipv4: '' });

  if (host.isOn('ip')) {
    agent.table(ipRouteTable, { timeoutMs, cursor: (from) => cursor(IP_ROUTE_VIEW, fromIpv4(from?.ipRouteDest)) });
  }
  if (host.isOn('ipCidrRouteTable')) {
    agent.scalar(ipCidrRouteNumber, { timeoutMs, get: host.cached(() => countIpv4(IP_CIDR_VIEW)) });
    agent.table(ipCidrRouteTable, {
      timeoutMs,
      cursor: (from) => cursor(IP_CIDR_VIEW, fromIpv4(from?.ipCidrRouteDest)),
    });
  }
  if (host.isOn('inetCidrRouteTable')) {
    const countAll = async (): Promise<number> =>
      (await countIpv4(INET_CIDR_VIEW)) + (manyIpv6Routes(host) ?? (await count(INET_CIDR_VIEW, { ipv6: '' })));
    agent.scalar(inetCidrRouteNumber, { timeoutMs, get: host.cached(countAll) });
    agent.table(inetCidrRouteTable, {
      timeoutMs,
      cursor: (from) => cursor(INET_CIDR_VIEW, from ? fromInet(from) : ALL),
    });
  }
  if (host.isOn('ipDefaultRouterTable')) {
    serveTable(agent, host, {
      definition: ipDefaultRouterTable,
      items: () => defaultRoutes(host),
      toRow: defaultRouterRow,
    });
  }
}

function fromIpv4(destination = ''): Start {
  return { ipv4: isIPv4(destination) ? hexOf(destination) : '' };
}

/** A manager may send any index, and to start too early does no harm. */
function fromInet({
  inetCidrRouteDestType: type,
  inetCidrRouteDest: destination,
}: RowIndex<typeof inetCidrRouteTable>): Start {
  if (type === 'unknown') return ALL;
  if (type === 'ipv4') return { ...fromIpv4(destination), ipv6: '' };
  return type === 'ipv6' ? { ipv6: isIPv6(destination) ? hexOf(destination) : '' } : {};
}
