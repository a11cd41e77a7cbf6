import { addressArguments, type ConfiguredAddress, withoutRepeats } from '../../config/arguments.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { LISTEN_DEFAULTS, parseAddress } from '../../transport/address.js';

const NAMES_DEFAULT = /(^|,)\s*(udp:)?(0\.0\.0\.0:)?161\s*(,|$)/i;

export interface ListenConfig {
  readonly addresses: readonly ConfiguredAddress[];
}

/** As under snmpd, every agentAddress line and every address on the command line adds to the others. */
export function listenSection(report: Report): Section<ListenConfig> {
  const addresses: ConfiguredAddress[] = [];
  const skipped: Directive[] = [];
  return {
    directives: {
      agentAddress: (directive) => addresses.push(...addressArguments(directive, LISTEN_DEFAULTS)),
    },
    critical: { agentAddress: (line) => skipped.push(line) },
    finish() {
      if (addresses.length > 0) return { addresses: withoutRepeats(addresses) };
      if (!skipped.some(({ rest }) => NAMES_DEFAULT.test(rest))) {
        for (const { origin } of skipped)
          report.fatal(origin, 'without the line, the daemon would listen on every address');
      }
      return { addresses: [parseAddress('udp:', LISTEN_DEFAULTS)] };
    },
  };
}
