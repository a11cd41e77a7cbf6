import type { Peer } from '../../transport/peer.js';
import { groupBy, obtain } from '../../util/collections.js';
import { addressBits } from './network.js';
import type { AddressFamily, CommunityRule, Source } from './rules.js';

export const MAX_COMMUNITY_BYTES = 255;

export type Sender = Pick<Peer, 'transport' | 'address'>;

/** Mask, then network, to the position of the first rule that names them. */
type Networks = Map<bigint, Map<bigint, number>>;

/** The rules of one community. A search costs one lookup for each distinct mask, however many rules there are. */
class SourceIndex {
  private readonly masks: Record<AddressFamily, Networks> = { ipv4: new Map(), ipv6: new Map() };
  private readonly paths = new Map<string | undefined, number>();
  /** A poll is many requests from one address. */
  private lastAddress: string | undefined;
  private lastMatch: CommunityRule | undefined;

  constructor(readonly rules: readonly CommunityRule[]) {
    rules.forEach(({ sources }, position) => {
      for (const source of sources) {
        if (source.family === 'unix') {
          obtain(this.paths, source.path, () => position);
        } else {
          const networks = obtain(this.masks[source.family], source.mask, () => new Map<bigint, number>());
          obtain(networks, source.address, () => position);
        }
      }
    });
  }

  firstMatch({ transport, address }: Sender): CommunityRule | undefined {
    if (transport === 'unix') return this.firstCovering({ family: 'unix', path: address });
    if (address === this.lastAddress) return this.lastMatch;
    let first = this.rules.length;
    let bits: bigint | undefined;
    for (const [mask, networks] of this.masks[address.includes(':') ? 'ipv6' : 'ipv4']) {
      const network = mask === 0n ? 0n : (bits ??= addressBits(address)) & mask;
      first = Math.min(first, networks.get(network) ?? first);
    }
    this.lastAddress = address;
    return (this.lastMatch = this.rules[first]);
  }

  /** The first rule that matches every sender in `source`. */
  firstCovering(source: Source): CommunityRule | undefined {
    const positions =
      source.family === 'unix'
        ? [this.paths.get(source.path), this.paths.get(undefined)]
        : [...this.masks[source.family]].map(([mask, networks]) =>
            (source.mask & mask) === mask ? networks.get(source.address & mask) : undefined,
          );
    return this.rules[Math.min(...positions.map((position) => position ?? this.rules.length))];
  }
}

/** RFC 3584 §5.2.1: the first rule that has the community and the sender's address decides. */
export class Communities {
  private readonly indexes = new Map<string, SourceIndex>();

  constructor(rules: readonly CommunityRule[]) {
    for (const [community, own] of groupBy(rules, (rule) => rule.community)) {
      this.indexes.set(community, new SourceIndex(own));
    }
  }

  match(community: Uint8Array, sender: Sender): CommunityRule | undefined {
    return community.length > MAX_COMMUNITY_BYTES ? undefined : this.indexes.get(keyOf(community))?.firstMatch(sender);
  }

  rulesOf(community: Uint8Array): readonly CommunityRule[] {
    return this.indexes.get(Buffer.from(community).toString('latin1'))?.rules ?? [];
  }

  /** An earlier rule, if earlier rules leave no sender to this one. */
  hiderOf(rule: CommunityRule): CommunityRule | undefined {
    const firsts = rule.sources.map((source) => this.indexes.get(rule.community)?.firstCovering(source));
    return firsts.includes(rule) ? undefined : firsts[0];
  }
}

/** One character an octet, so that no two communities share a key. */
function keyOf(community: Uint8Array): string {
  return Reflect.apply(String.fromCharCode, undefined, community) as string;
}
