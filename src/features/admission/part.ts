import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import { addressBits } from '../../master/access/network.js';
import type { Network } from '../../master/access/rules.js';
import type { Peer } from '../../transport/peer.js';
import { groupBy } from '../../util/collections.js';
import type { Config } from './config.js';

export function admissionPart({ engine }: Core): Part<Config> {
  return {
    prepare({ admission: { disabledVersions, filter, listed } }) {
      const isListed = matcher(listed);
      return () => {
        engine.disabledVersions = disabledVersions;
        engine.admits = filter === 'none' ? undefined : (peer) => isListed(peer) === (filter === 'acceptlist');
      };
    },
  };
}

/** One look-up for each distinct mask, however long the list. As under snmpd, a Unix socket is on no list. */
function matcher(networks: readonly Network[]): (peer: Peer) => boolean {
  const groups = Array.from(groupBy(networks, ({ family, mask }) => `${family} ${mask}`).values(), (alike) => ({
    isIpv6: alike[0]!.family === 'ipv6',
    mask: alike[0]!.mask,
    addresses: new Set(alike.map(({ address }) => address)),
  }));
  return ({ transport, address }) => {
    if (transport === 'unix') return false;
    const bits = addressBits(address);
    return groups.some(({ isIpv6, mask, addresses }) => isIpv6 === address.includes(':') && addresses.has(bits & mask));
  };
}
