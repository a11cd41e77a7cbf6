import type { Row } from 'agentxd';
import type { inetCidrRouteTable, ipCidrRouteTable } from '../../../mibs/ip-forward-mib.js';
import type { ipDefaultRouterTable } from '../../../mibs/ip-mib.js';
import { ANY_IPV4, IPV4_MASKS, ZERO_DOT_ZERO } from '../network/inet.js';
import type { RouteView } from './cursors.js';
import { hexOf, type Route } from './routes.js';

const ANY = { ipv4: ANY_IPV4, ipv6: Buffer.alloc(16) } as const;
const UNUSED_METRIC = -1;
const LONGEST_LIFETIME = 0xffff;

/** RFC 1213. IP-MIB has dropped it, but pollers still read it. */
export const ipRouteTable = {
  name: 'ipRouteTable',
  oid: '.1.3.6.1.2.1.4.21',
  index: [{ name: 'ipRouteDest', type: 'IpAddress' }],
  columns: {
    ipRouteDest: { id: 1, type: 'IpAddress' },
    ipRouteIfIndex: { id: 2, type: 'Integer32' },
    ipRouteMetric1: { id: 3, type: 'Integer32' },
    ipRouteNextHop: { id: 7, type: 'IpAddress' },
    ipRouteType: { id: 8, type: 'Integer32', enums: { direct: 3, indirect: 4 } },
    ipRouteProto: { id: 9, type: 'Integer32', enums: { local: 2 } },
    ipRouteMask: { id: 11, type: 'IpAddress' },
    ipRouteInfo: { id: 13, type: 'ObjectIdentifier' },
  },
} as const;

const inHex = (value: number): string => value.toString(16).padStart(8, '0');
const nextHopOf = ({ gateway, version }: Route): string => hexOf(gateway ?? ANY[version]);
/** The interface tells apart routes that have no gateway, or the same link-local one. */
const hasPolicy = ({ version, gateway }: Route): boolean => version !== 'ipv4' || !gateway;

export const IP_ROUTE_VIEW: RouteView<Row<typeof ipRouteTable>> = { rank: () => '', toRow: ipRouteRow };

export const IP_CIDR_VIEW: RouteView<Row<typeof ipCidrRouteTable>> = {
  rank: (route) => inHex(route.prefixLength) + nextHopOf(route),
  toRow: ipCidrRouteRow,
};

export const INET_CIDR_VIEW: RouteView<Row<typeof inetCidrRouteTable>> = {
  rank: (route) => inHex(route.prefixLength) + (hasPolicy(route) ? `1${inHex(route.ifIndex)}` : '0') + nextHopOf(route),
  toRow: inetCidrRouteRow,
};

function ipRouteRow({ destination, prefixLength, gateway, ifIndex }: Route): Row<typeof ipRouteTable> {
  return {
    ipRouteDest: destination as string,
    ipRouteIfIndex: ifIndex,
    // In hops, as under snmpd.
    ipRouteMetric1: gateway ? 1 : 0,
    ipRouteNextHop: (gateway ?? ANY_IPV4) as string,
    ipRouteType: gateway ? 'indirect' : 'direct',
    ipRouteProto: 'local',
    ipRouteMask: IPV4_MASKS[prefixLength],
    ipRouteInfo: ZERO_DOT_ZERO,
  };
}

function ipCidrRouteRow(route: Route): Row<typeof ipCidrRouteTable> {
  return {
    ipCidrRouteDest: route.destination as string,
    ipCidrRouteMask: IPV4_MASKS[route.prefixLength]!,
    ipCidrRouteTos: 0,
    ipCidrRouteNextHop: (route.gateway ?? ANY_IPV4) as string,
    ipCidrRouteIfIndex: route.ifIndex,
    ipCidrRouteType: route.discards ? 'reject' : reach(route),
    ipCidrRouteProto: 'local',
    ipCidrRouteInfo: ZERO_DOT_ZERO,
    ipCidrRouteNextHopAS: 0,
    ipCidrRouteMetric1: route.metric,
    ipCidrRouteMetric2: UNUSED_METRIC,
    ipCidrRouteMetric3: UNUSED_METRIC,
    ipCidrRouteMetric4: UNUSED_METRIC,
    ipCidrRouteMetric5: UNUSED_METRIC,
    ipCidrRouteStatus: 'active',
  };
}

function inetCidrRouteRow(route: Route): Row<typeof inetCidrRouteTable> {
  const { version, gateway, ifIndex } = route;
  return {
    inetCidrRouteDestType: version,
    inetCidrRouteDest: route.destination,
    inetCidrRoutePfxLen: route.prefixLength,
    inetCidrRoutePolicy: hasPolicy(route) ? `${ZERO_DOT_ZERO}.${ifIndex}` : ZERO_DOT_ZERO,
    inetCidrRouteNextHopType: version,
    inetCidrRouteNextHop: gateway ?? ANY[version],
    inetCidrRouteIfIndex: ifIndex,
    inetCidrRouteType: route.discards ?? reach(route),
    inetCidrRouteProto: 'local',
    inetCidrRouteAge: 0,
    inetCidrRouteNextHopAS: 0,
    inetCidrRouteMetric1: route.metric,
    inetCidrRouteMetric2: UNUSED_METRIC,
    inetCidrRouteMetric3: UNUSED_METRIC,
    inetCidrRouteMetric4: UNUSED_METRIC,
    inetCidrRouteMetric5: UNUSED_METRIC,
    inetCidrRouteStatus: 'active',
  };
}

export function defaultRouterRow(route: Route): Row<typeof ipDefaultRouterTable> | undefined {
  if (route.prefixLength !== 0 || !route.gateway || route.ifIndex === 0) return undefined;
  return {
    ipDefaultRouterAddressType: route.version,
    ipDefaultRouterAddress: route.gateway,
    ipDefaultRouterIfIndex: route.ifIndex,
    ipDefaultRouterLifetime: route.expires ? undefined : LONGEST_LIFETIME,
    ipDefaultRouterPreference: route.preference,
  };
}

function reach({ gateway }: Route): 'remote' | 'local' {
  return gateway ? 'remote' : 'local';
}
