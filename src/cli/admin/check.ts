import type { ConfiguredAddress } from '../../config/arguments.js';
import { ProblemList } from '../../config/problems.js';
import type { Summary } from '../../daemon/feature.js';
import type { Config } from '../../daemon/settings/config.js';
import { FEATURES } from '../../features/index.js';
import { formatAddress } from '../../transport/address.js';
import { formatOrigin, formatPlace } from '../../util/origin.js';
import { loadForHost } from '../configuration.js';
import type { DaemonFlags } from '../daemon-flags.js';
import { formatSection, printLines, printProblems } from '../print.js';

/** Binds nothing, starts nothing and writes nothing. */
export async function check({ sources, environment }: DaemonFlags): Promise<void> {
  Object.assign(process.env, environment);
  const { config, problems: loading, files } = await loadForHost(sources);
  const report = new ProblemList();
  const summary = listenersOf(config);
  for (const feature of FEATURES) Object.assign(summary, await feature.check?.(config, report));
  const problems = [...loading, ...report.list()];
  printProblems(problems);
  const fatal = problems.filter(({ severity }) => severity === 'fatal');
  const errors = problems.filter(({ severity }) => severity !== 'warning').length;
  const tally = `${count(errors, 'error')}, ${count(problems.length - errors, 'warning')}`;
  if (errors > 0) process.exitCode = 1;
  printLines([
    files.length > 0 ? `Read ${files.join(', ')}` : 'Read no configuration file',
    ...(fatal.length > 0 ? [] : Object.entries(summary).flatMap(([title, rows]) => formatSection(title, rows))),
    '',
    ...(fatal.length > 0
      ? [
          `The configuration cannot be used: ${tally}.`,
          `The daemon would not start, because of ${fatal.map(({ origin }) => formatOrigin(origin)).join(', ')}.`,
        ]
      : errors > 0
        ? [`The configuration has ${tally}.`, 'The daemon would start, and skip what has an error.']
        : [`The configuration is valid: ${tally}.`]),
  ]);
}

function listenersOf({ listen, agentx }: Config): Summary {
  const listener = (protocol: string) => (address: ConfiguredAddress) => [
    formatPlace(address.origin),
    protocol,
    formatAddress(address),
  ];
  return {
    Listeners: [
      ...listen.addresses.map(listener('SNMP')),
      ...(agentx.enabled ? agentx.addresses : []).map(listener('AgentX')),
    ],
  };
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
