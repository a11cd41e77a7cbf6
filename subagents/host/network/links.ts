import type { Cached } from '../cached.js';
import type { Host } from '../host.js';
import type { NetworkSettings } from '../settings.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { IFF_PROMISC } from './ip-links.js';
import { type LinkFacts, linkFacts } from './link-facts.js';

const IFF_UP = 0x1;

/** From /proc/net/dev. */
export type LinkCounters = Readonly<
  Record<`${'in' | 'out'}${'Octets' | 'Packets' | 'Errors' | 'Drops'}` | 'inMulticast' | 'inUnicast', bigint>
>;

const DEV_LINE = /^ *([^ ]+): *(\d+(?: +\d+){11})/;

/** A network interface at one moment. Its files under /sys are read only when asked for, and then once. */
export class Link {
  private attributes: Map<string, string | undefined> | undefined;

  constructor(
    private readonly facts: LinkFacts,
    readonly name: string,
    readonly index: number,
    readonly counters: LinkCounters,
    readonly readAt: number,
  ) {}

  text(attribute: string): string | undefined {
    const attributes = (this.attributes ??= new Map());
    if (!attributes.has(attribute)) attributes.set(attribute, this.facts.text(this.name, attribute));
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

  /** For any reason, such as being the port of a bridge. */
  isPromiscuous(): boolean | undefined {
    return this.hasFlag(IFF_PROMISC);
  }

  private hasFlag(flag: number): boolean | undefined {
    const flags = this.number('flags');
    return flags === undefined ? undefined : (flags & flag) !== 0;
  }
}

export function servedLinks(host: Host): Cached<Soon<Link[]>> {
  const read = linkReader(host);
  return host.cached(() => andThen(host.shared(linkFacts)(), read), 'links');
}

/** Reads the interfaces that the filters let through, by rising index. */
export function linkReader(host: Host): (facts: LinkFacts) => Soon<Link[]> {
  let before = new Map<number, Counted>();
  return (facts) => {
    const { network } = host.settings;
    const readAt = performance.now();
    const now = new Map<number, Counted>();
    const read = mapInSlices(host.files.lines('/proc/net/dev'), (line) => {
      const match = DEV_LINE.exec(line);
      const index = match && isIncluded(network, match[1]!) ? facts.indexOf(match[1]!) : undefined;
      if (!match || index === undefined) return undefined;
      const counted = count(match[2]!, before.get(index));
      now.set(index, counted);
      return new Link(facts, match[1]!, index, counted.counters, readAt);
    });
    return andThen(read, (links) => {
      before = now;
      return links.sort((a, b) => a.index - b.index).slice(0, network.maxInterfaces);
    });
  };
}

interface Counted {
  readonly text: string;
  readonly counters: LinkCounters;
}

/**
 * Linux does not count unicasts. Drivers report multicasts late, or count some that they then drop, so the difference
 * can fall, which a poller would take for a wrap. It is held until it rises again, or the packets are reset.
 */
function count(text: string, before: Counted | undefined): Counted {
  if (before?.text === text) return before;
  const words = text.split(/ +/);
  const inPackets = BigInt(words[1]!);
  const inMulticast = BigInt(words[7]!);
  const least = before && inPackets >= before.counters.inPackets ? before.counters.inUnicast : 0n;
  const counters = {
    inOctets: BigInt(words[0]!),
    inPackets,
    inErrors: BigInt(words[2]!),
    inDrops: BigInt(words[3]!),
    inMulticast,
    inUnicast: inPackets - inMulticast > least ? inPackets - inMulticast : least,
    outOctets: BigInt(words[8]!),
    outPackets: BigInt(words[9]!),
    outErrors: BigInt(words[10]!),
    outDrops: BigInt(words[11]!),
  };
  return { text, counters };
}

function isIncluded({ prefixes }: NetworkSettings, name: string): boolean {
  return prefixes.length === 0 || prefixes.some((prefix) => prefix.test(name));
}
