import { LISTEN_DEFAULTS, parseAddress } from '../../transport/address.js';
import { addressArguments, type ConfiguredAddress, withoutRepeats } from '../arguments.js';
import type { Section } from '../section.js';

export interface ListenConfig {
  readonly addresses: readonly ConfiguredAddress[];
}

/** As under snmpd, every agentAddress line and every address on the command line adds to the others. */
export function listenSection(): Section<ListenConfig> {
  const addresses: ConfiguredAddress[] = [];
  return {
    directives: {
      agentAddress: (directive) => addresses.push(...addressArguments(directive, LISTEN_DEFAULTS)),
    },
    finish: () => ({
      addresses: addresses.length > 0 ? withoutRepeats(addresses) : [parseAddress('udp:', LISTEN_DEFAULTS)],
    }),
  };
}
