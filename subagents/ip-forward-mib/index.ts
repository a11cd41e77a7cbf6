import type { Agent, ScalarDefinition, TableDefinition } from 'agentxd';
import {
  inetCidrRouteNumber,
  inetCidrRouteTable,
  ipCidrRouteNumber,
  ipCidrRouteTable,
} from '../../mibs/ip-forward-mib.js';
import { ipDefaultRouterTable } from '../../mibs/ip-mib.js';
import { type Host, READ_TIMEOUT_MS } from '../host/host.js';
import { linkFacts } from '../host/network/link-facts.js';
import { countRows, type KernelTable, serveTable } from '../host/network/tables.js';
import { allRoutes, ipv4Routes, type Route } from './routes.js';
import { defaultRouterRow, inetCidrRouteRow, ipCidrRouteRow, ipRouteRow, ipRouteTable } from './rows.js';

/** Every table that reads the routes, those of IP-MIB too. */
export default function ipForwardMib(agent: Agent, host: Host): void {
  const ipv4 = async (): Promise<Iterable<Route>> => ipv4Routes(host.files, await host.shared(linkFacts)());
  const all = (): Promise<Iterable<Route>> => allRoutes(host);
  const serveCounted = <T extends TableDefinition>(number: ScalarDefinition, table: KernelTable<T, Route>): void => {
    agent.scalar(number, { timeoutMs: READ_TIMEOUT_MS, get: host.cached(() => countRows(host, table)) });
    serveTable(agent, host, table);
  };

  if (host.isOn('ip')) serveTable(agent, host, { definition: ipRouteTable, items: ipv4, toRow: ipRouteRow });
  if (host.isOn('ipCidrRouteTable')) {
    serveCounted(ipCidrRouteNumber, { definition: ipCidrRouteTable, items: ipv4, toRow: ipCidrRouteRow });
  }
  if (host.isOn('inetCidrRouteTable')) {
    serveCounted(inetCidrRouteNumber, { definition: inetCidrRouteTable, items: all, toRow: inetCidrRouteRow });
  }
  if (host.isOn('ipDefaultRouterTable')) {
    serveTable(agent, host, { definition: ipDefaultRouterTable, items: all, toRow: defaultRouterRow });
  }
}
