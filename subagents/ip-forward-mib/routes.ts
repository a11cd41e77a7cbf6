import { fields, type HostFiles } from '../host/files.js';
import type { Host } from '../host/host.js';
import { ANY_IPV4, type InetAddress, IPV4_MASKS, type IpVersion, ipv4OfWord } from '../host/network/inet.js';
import { askIp, isIpReduced, wordAfter } from '../host/network/ip-command.js';
import { type LinkFacts, linkFacts } from '../host/network/link-facts.js';

const RTF_UP = 0x1;
const RTF_REJECT = 0x200;
const RTF_EXPIRES = 0x40_0000;
/** By the two bits of RFC 4191 §2.1. */
const PREFERENCES = ['medium', 'high', 'reserved', 'low'] as const;
const PREFERENCE_SHIFT = 27;
const MAX_METRIC = 2 ** 31 - 1;
const PREFIX_LENGTHS = new Map(IPV4_MASKS.map((mask, length) => [mask, length]));

/** The time to read /proc/net/ipv6_route grows with the square of its length, so longer tables come from `ip`. */
const MAX_IPV6_ROUTES_FROM_PROC = 2000;

export interface Route {
  readonly version: IpVersion;
  readonly destination: InetAddress;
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

/** The main table. For each destination, the routes come by rising metric. */
export function* ipv4Routes(files: HostFiles, { indexOf }: LinkFacts): Generator<Route> {
  for (const line of files.lines('/proc/net/route')) {
    const [device = '', destination = '', gateway = '', flags = '', , , metric, mask = ''] = fields(line);
    if (![destination, gateway, mask].every((word) => /^[\dA-F]{8}$/.test(word))) continue;
    const nextHop = ipv4OfWord(gateway);
    yield {
      version: 'ipv4',
      destination: ipv4OfWord(destination),
      prefixLength: PREFIX_LENGTHS.get(ipv4OfWord(mask)) ?? 0,
      gateway: nextHop === ANY_IPV4 ? undefined : nextHop,
      ifIndex: indexOf(device) ?? 0,
      metric: toMetric(Number(metric)),
      discards: parseInt(flags, 16) & RTF_REJECT ? 'reject' : device === '*' ? 'blackhole' : undefined,
      preference: 'medium',
      expires: false,
    };
  }
}

/** IPv4's main table, then all of IPv6's. */
export async function allRoutes(host: Host): Promise<Iterable<Route>> {
  const { files } = host;
  const facts = await host.shared(linkFacts)();
  const count = parseInt(fields(files.text('/proc/net/rt6_stats') ?? '')[3] ?? '', 16);
  const lines =
    // BusyBox leaves out the next hops of a route that has several.
    count > MAX_IPV6_ROUTES_FROM_PROC && !(await isIpReduced(host, 'IPv6 routes are slow to read'))
      ? await askIp(host, '-o -6 route show table all', 'IPv6 routes are slow to read')
      : undefined;
  return (function* () {
    yield* ipv4Routes(files, facts);
    yield* lines ? ipv6RoutesFromIp(facts, lines) : ipv6RoutesFromProc(files, facts);
  })();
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
