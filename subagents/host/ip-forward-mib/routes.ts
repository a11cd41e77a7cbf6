import { fields, type HostFiles } from '../files.js';
import type { Host } from '../host.js';
import {
  ANY_IPV4,
  hexOfWord,
  type InetAddress,
  IPV4_MASKS,
  type IpVersion,
  ipv4OfWord,
  octetsOfDotted,
  octetsOfIpv6,
} from '../network/inet.js';
import { askIp, isIpReduced, wordAfter } from '../network/ip-command.js';
import { type LinkFacts, linkFacts } from '../network/link-facts.js';
import { mapInSlices } from '../slices.js';
import { manyIpv6Routes } from './counts.js';

const RTF_UP = 0x1;
const RTF_REJECT = 0x200;
const RTF_EXPIRES = 0x40_0000;
/** By the two bits of RFC 4191 §2.1. */
const PREFERENCES = ['medium', 'high', 'reserved', 'low'] as const;
const PREFERENCE_SHIFT = 27;
const MAX_METRIC = 2 ** 31 - 1;
const PREFIX_LENGTHS = new Map(IPV4_MASKS.map((mask, length) => [mask, length]));

const IPV4_LINE = /^([^\t]+)\t([\dA-F]{8})\t([\dA-F]{8})\t([\dA-F]+)\t\d+\t\d+\t(-?\d+)\t([\dA-F]{8})/;

export interface Route {
  readonly version: IpVersion;
  readonly destination: InetAddress;
  /** The destination in hexadecimal. */
  readonly order: string;
  readonly prefixLength: number;
  /** Undefined when the destination is on the link. */
  readonly gateway: InetAddress | undefined;
  /** 0 when it has no interface. */
  readonly ifIndex: number;
  readonly metric: number;
  readonly discards: 'reject' | 'blackhole' | undefined;
  readonly preference: (typeof PREFERENCES)[number];
  readonly expires: boolean;
}

/** An address in hexadecimal, which sorts as its octets do. */
export function hexOf(address: InetAddress): string {
  if (typeof address !== 'string') return address.toString('hex');
  return (address.includes(':') ? octetsOfIpv6(address) : octetsOfDotted(address)).toString('hex');
}

export function byDestination(a: Route, b: Route): number {
  return a.order < b.order ? -1 : a.order > b.order ? 1 : 0;
}

/** The main table by rising destination, as the kernel lists it. For each prefix, the routes come by rising metric. */
export function ipv4Routes(files: HostFiles, facts: LinkFacts): Iterable<Route> {
  const lines = files.lines('/proc/net/route');
  // Sandboxes that imitate Linux keep no order, but have few routes.
  return Array.isArray(lines) ? [...parseIpv4Routes(lines, facts)].sort(byDestination) : parseIpv4Routes(lines, facts);
}

function* parseIpv4Routes(lines: Iterable<string>, { indexOf }: LinkFacts): Generator<Route> {
  for (const line of lines) {
    const match = IPV4_LINE.exec(line);
    if (!match) continue;
    const device = match[1]!;
    yield {
      version: 'ipv4',
      destination: ipv4OfWord(match[2]!),
      order: hexOfWord(match[2]!),
      prefixLength: PREFIX_LENGTHS.get(ipv4OfWord(match[6]!)) ?? 0,
      gateway: match[3] === '00000000' ? undefined : ipv4OfWord(match[3]!),
      ifIndex: indexOf(device) ?? 0,
      metric: toMetric(Number(match[5])),
      discards: parseInt(match[4]!, 16) & RTF_REJECT ? 'reject' : device === '*' ? 'blackhole' : undefined,
      preference: 'medium',
      expires: false,
    };
  }
}

/**
 * Those of all tables. The time to read /proc/net/ipv6_route grows with the square of its length, so many come from
 * `ip`, which is given the `selector`. BusyBox's leaves out the next hops of a route that has several.
 */
export async function ipv6Routes(host: Host, facts: LinkFacts, selector = ''): Promise<Route[]> {
  const loss = 'IPv6 routes are slow to read';
  const asksIp = manyIpv6Routes(host) !== undefined && !(await isIpReduced(host, loss));
  const lines = asksIp ? await askIp(host, `-o -6 route show table all ${selector}`.trim(), loss) : undefined;
  return mapInSlices(lines ? ipv6RoutesFromIp(facts, lines) : ipv6RoutesFromProc(host.files, facts), (route) => route);
}

/** The default routes, among others. */
export async function defaultRoutes(host: Host): Promise<Route[]> {
  const facts = await host.shared(linkFacts)();
  const routes: Route[] = [];
  for (const route of ipv4Routes(host.files, facts)) {
    if (route.destination !== ANY_IPV4) break;
    routes.push(route);
  }
  return routes.concat(await ipv6Routes(host, facts, 'default'));
}

function* ipv6RoutesFromProc(files: HostFiles, { indexOf }: LinkFacts): Generator<Route> {
  for (const line of files.lines('/proc/net/ipv6_route')) {
    const [destination = '', length = '', , , gateway = '', metric = '', , , flagsText = '', device = ''] =
      fields(line);
    const flags = parseInt(flagsText, 16);
    // The kernel's placeholder at the root of each table is not a route.
    const isPlaceholder = metric === 'ffffffff' && !(flags & RTF_UP);
    if (isPlaceholder || ![destination, gateway].every((word) => /^[\da-f]{32}$/.test(word))) continue;
    yield {
      version: 'ipv6',
      destination: Buffer.from(destination, 'hex'),
      order: destination,
      prefixLength: parseInt(length, 16),
      gateway: /[^0]/.test(gateway) ? Buffer.from(gateway, 'hex') : undefined,
      ifIndex: indexOf(device) ?? 0,
      metric: toMetric(parseInt(metric, 16)),
      discards: flags & RTF_REJECT ? 'reject' : undefined,
      preference: PREFERENCES[(flags >> PREFERENCE_SHIFT) & 3]!,
      expires: (flags & RTF_EXPIRES) !== 0,
    };
  }
}

/** A line is `[TYPE] PREFIX ATTRIBUTES`, and for several paths each follows after a backslash and `nexthop`. */
function* ipv6RoutesFromIp({ indexOf }: LinkFacts, lines: Iterable<string>): Generator<Route> {
  for (const line of lines) {
    const [words = [], ...paths] = line.split(/\\\s+nexthop /).map(fields);
    const prefix = words.slice(0, 2).find((word) => word === 'default' || word.includes(':'));
    if (!prefix) continue;
    const [destination = '', length = 128] = (prefix === 'default' ? '::/0' : prefix).split('/');
    for (const path of paths.length > 0 ? paths : [words]) {
      yield {
        version: 'ipv6',
        destination,
        order: hexOf(destination),
        prefixLength: Number(length),
        gateway: wordAfter(path, 'via'),
        ifIndex: indexOf(wordAfter(path, 'dev') ?? '') ?? 0,
        metric: toMetric(Number(wordAfter(words, 'metric') ?? 0)),
        // /proc does not tell these apart, and the answer must not depend on the source.
        discards: /^(unreachable|prohibit|blackhole|throw) /.test(line) ? 'reject' : undefined,
        preference: PREFERENCES.find((name) => name === wordAfter(words, 'pref')) ?? 'medium',
        expires: words.includes('expires'),
      };
    }
  }
}

/** The kernel's is unsigned, though some versions print it with a sign. */
function toMetric(value: number): number {
  return Math.min(value >>> 0, MAX_METRIC);
}
