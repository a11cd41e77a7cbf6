import type { Peer } from '../transport/peer.js';
import { groupBy, obtain } from '../util/collections.js';
import { addressBits } from './network.js';
import type { AddressFamily, CommunityRule } from './rules.js';

export const MAX_COMMUNITY_BYTES = 255;

export type Sender = Pick<Peer, 'transport' | 'address'>;

/** Mask, then network, to the position of the first rule that names them. */
type Networks = Map<bigint, Map<bigint, number>>;

/** The rules of one community. A search costs one lookup for each distinct mask, however many rules there are. */
class SourceIndex {
  private readonly masks: Record<AddressFamily, Networks> = { ipv4: new Map(), ipv6: new Map() };
  private readonly paths = new Map<string | undefined, number>();

  constructor(private readonly rules: readonly CommunityRule[]) {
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
    const none = this.rules.length;
    if (transport === 'unix') {
      return this.rules[Math.min(this.paths.get(address) ?? none, this.paths.get(undefined) ?? none)];
    }
    let first = none;
    let bits: bigint | undefined;
    for (const [mask, networks] of this.masks[address.includes(':') ? 'ipv6' : 'ipv4']) {
      const network = mask === 0n ? 0n : (bits ??= addressBits(address)) & mask;
      first = Math.min(first, networks.get(network) ?? none);
    }
    return this.rules[first];
  }
}

/** RFC 3584 §5.2.1: the first rule that has the community and the sender's address decides. */
export class Communities {
  private readonly indexes = new Map<string, SourceIndex>();

  constructor(rules: readonly CommunityRule[]) {
    for (const [community, own] of groupBy(rules, (rule) => rule.community)) {
      this.indexes.set(keyOf(Buffer.from(community)), new SourceIndex(own));
    }
  }

  match(community: Uint8Array, sender: Sender): CommunityRule | undefined {
    return community.length > MAX_COMMUNITY_BYTES ? undefined : this.indexes.get(keyOf(community))?.firstMatch(sender);
  }
}

/** One character an octet, so that no two communities share a key. */
function keyOf(community: Uint8Array): string {
  return Reflect.apply(String.fromCharCode, undefined, community) as string;
}
