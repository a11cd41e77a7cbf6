import type { Cached } from '../cached.js';
import { fields, type HostFiles } from '../files.js';
import type { Host } from '../host.js';
import type { NetworkSettings } from '../settings.js';
import { mapInSlices } from '../slices.js';

const IFF_UP = 0x1;
const IFF_PROMISC = 0x100;

/** The columns of /proc/net/dev. */
const COUNTERS = {
  inOctets: 0,
  inPackets: 1,
  inErrors: 2,
  inDrops: 3,
  inMulticast: 7,
  outOctets: 8,
  outPackets: 9,
  outErrors: 10,
  outDrops: 11,
} as const;

export type LinkCounters = Readonly<Record<keyof typeof COUNTERS, bigint | undefined>>;

interface Received {
  readonly packets: bigint;
  readonly unicasts: bigint;
}

/** A network interface at one moment. Its files under /sys are read only when asked for, and then once. */
export class Link {
  readonly readAt = performance.now();
  /** Set by `servedLinks`, which knows the reading before. */
  received: Received | undefined;
  private attributes: Map<string, string | undefined> | undefined;

  constructor(
    private readonly files: HostFiles,
    readonly name: string,
    readonly index: number,
    private readonly counterText: string,
  ) {}

  counters(): LinkCounters {
    const words = fields(this.counterText);
    const counters: Record<string, bigint | undefined> = {};
    for (const [name, at] of Object.entries(COUNTERS)) {
      counters[name] = /^\d+$/.test(words[at] ?? '') ? BigInt(words[at]!) : undefined;
    }
    return counters as LinkCounters;
  }

  text(attribute: string): string | undefined {
    const attributes = (this.attributes ??= new Map());
    if (!attributes.has(attribute)) {
      attributes.set(attribute, this.files.text(`/sys/class/net/${this.name}/${attribute}`)?.replace(/\n$/, ''));
    }
    return attributes.get(attribute);
  }

  number(attribute: string): number | undefined {
    const value = Number(this.text(attribute) || NaN);
    return Number.isNaN(value) ? undefined : value;
  }

  adminStatus(): 'up' | 'down' | undefined {
    const isUp = this.hasFlag(IFF_UP);
    return isUp === undefined ? undefined : isUp ? 'up' : 'down';
  }

  /** Only up or down, which pollers' alerts rely on. A driver that does not track its link says "unknown". */
  operStatus(): 'up' | 'down' | undefined {
    const state = this.text('operstate');
    return state === undefined ? undefined : state === 'up' || state === 'unknown' ? 'up' : 'down';
  }

  isPromiscuous(): boolean | undefined {
    return this.hasFlag(IFF_PROMISC);
  }

  private hasFlag(flag: number): boolean | undefined {
    const flags = this.number('flags');
    return flags === undefined ? undefined : (flags & flag) !== 0;
  }
}

export function servedLinks(host: Host): Cached<Promise<Link[]>> {
  let before = new Map<number, Received | undefined>();
  return host.cached(async () => {
    const links = await readLinks(host);
    await mapInSlices(links, (link) => (link.received = countReceived(link.counters(), before.get(link.index))));
    before = new Map(links.map(({ index, received }) => [index, received]));
    return links;
  });
}

/**
 * Linux does not count unicasts. Drivers report multicasts late, or count some that they then drop, so the difference
 * can fall, which a poller would take for a wrap. It is held until it rises again, or the packets are reset.
 */
function countReceived(
  { inPackets: packets, inMulticast = 0n }: LinkCounters,
  before?: Received,
): Received | undefined {
  if (packets === undefined) return undefined;
  const least = before && packets >= before.packets ? before.unicasts : 0n;
  return { packets, unicasts: packets - inMulticast > least ? packets - inMulticast : least };
}

/** The interfaces that the filters let through, by rising index. */
export async function readLinks({ files, settings: { network } }: Host): Promise<Link[]> {
  const links = await mapInSlices(files.lines('/proc/net/dev'), (line) => {
    const [, name, counters] = /^ *([^ ]+):([ \d]+)$/.exec(line) ?? [];
    if (name === undefined || !isIncluded(network, name)) return undefined;
    const index = readIndex(files, name);
    return index === undefined ? undefined : new Link(files, name, index, counters!);
  });
  return links.sort((a, b) => a.index - b.index).slice(0, network.maxInterfaces);
}

function isIncluded({ prefixes }: NetworkSettings, name: string): boolean {
  return prefixes.length === 0 || prefixes.some((prefix) => prefix.test(name));
}

/** Finds the ifIndex of any interface, filtered or not. It remembers, so make one for each reading of a table. */
export function indexFinder(files: HostFiles): (name: string) => number | undefined {
  const known = new Map<string, number | undefined>();
  return (name) => {
    if (!known.has(name)) known.set(name, readIndex(files, name));
    return known.get(name);
  };
}

/** The second source serves a container that has no /sys. */
function readIndex(files: HostFiles, name: string): number | undefined {
  const index = files.number(`/sys/class/net/${name}/ifindex`);
  return index ?? (Number(/^ifIndex\s+(\d+)/.exec(files.text(`/proc/net/dev_snmp6/${name}`) ?? '')?.[1]) || undefined);
}
