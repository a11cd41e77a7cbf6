import { Version } from '../../../protocol/snmp/message.js';
import { onlyWord, parseBoolean } from '../../config/arguments.js';
import { LastLines } from '../../config/last-line.js';
import type { Directive, Report, Section } from '../../config/section.js';
import { parseSource } from '../../daemon/arguments/access-source.js';
import type { Network } from '../../master/access/rules.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';

export interface AdmissionConfig {
  readonly disabledVersions: readonly number[];
  readonly filter: 'none' | 'acceptlist' | 'blocklist';
  readonly listed: readonly Network[];
}

const SWITCHES = { disableSNMPv1: Version.v1, disableSNMPv2c: Version.v2c, disableSNMPv3: Version.v3 };

export function admissionSection(report: Report): Section<AdmissionConfig> {
  const disabled = new Set<number>();
  const listed: Network[] = [];
  const skippedAddresses: Origin[] = [];
  let firstAddress: Origin | undefined;
  let type: { filter: AdmissionConfig['filter']; origin: Origin } | undefined;
  const last = new LastLines({
    ...Object.fromEntries(
      Object.entries(SWITCHES).map(([name, version]) => [
        name,
        (line: Directive) => disabled[parseBoolean(onlyWord(line, 'yes or no'), name) ? 'add' : 'delete'](version),
      ]),
    ),
    sourceFilterType: (line) => (type = { filter: parseFilter(line), origin: line.origin }),
  });
  return {
    directives: {
      ...last.directives,
      sourceFilterAddress(line) {
        listed.push(...parseNetworks(line));
        firstAddress ??= line.origin;
      },
    },
    critical: { ...last.critical, sourceFilterAddress: ({ origin }) => skippedAddresses.push(origin) },
    finish() {
      const filter = type?.filter ?? 'none';
      for (const name of [...Object.keys(SWITCHES), 'sourceFilterType']) {
        const origin = last.skipped(name);
        if (origin) report.fatal(origin, 'without the line, messages that it may be meant to drop would be answered');
      }
      if (filter === 'blocklist')
        for (const origin of skippedAddresses) report.fatal(origin, 'without the line, that sender would be answered');
      if (filter === 'acceptlist' && listed.length === 0)
        report.warn(type!.origin, 'no sourceFilterAddress line lists a sender, so nobody is answered');
      if (!type && firstAddress)
        report.warn(firstAddress, 'this has no effect without sourceFilterType acceptlist or blocklist');
      return { disabledVersions: [...disabled], filter, listed };
    },
  };
}

/** snmpd still takes the older names too. */
function parseFilter(line: Directive): AdmissionConfig['filter'] {
  const word = onlyWord(line, 'none, acceptlist or blocklist').toLowerCase();
  if (word === 'acceptlist' || word === 'whitelist') return 'acceptlist';
  if (word === 'blocklist' || word === 'blacklist') return 'blocklist';
  if (word === 'none') return word;
  throw new UserError('sourceFilterType takes none, acceptlist or blocklist');
}

function parseNetworks(line: Directive): Network[] {
  const word = onlyWord(line, 'an IP address');
  const { denies, sources } = parseSource(word, ['ipv4', 'ipv6']);
  if (denies || 'host' in sources || !/[.:]/.test(word))
    throw new UserError('sourceFilterAddress takes an IP address, or a network such as 192.0.2.0/24');
  return sources.filter((source) => source.family !== 'unix');
}
