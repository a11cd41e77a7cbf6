import { readFile } from 'node:fs/promises';
import type { Report } from '../../config/section.js';
import { decodeText } from '../../util/text.js';

const ADVICE =
  'agentxd does not use TCP wrappers, so this rule no longer applies; ' +
  'limit sources in the access directives or with a firewall';

/** Debian's snmpd obeys hosts_access(5). A rule that admits ALL limits nothing, so it is passed over. */
export async function warnOfTcpWrappers(report: Report): Promise<void> {
  for (const [file, names] of [
    ['/etc/hosts.allow', ['snmpd']],
    ['/etc/hosts.deny', ['snmpd', 'all']],
  ] as const) {
    const text = await readFile(file).then(decodeText, () => '');
    for (const line of linesThatName(names, text)) report.warn({ file, line }, ADVICE);
  }
}

function* linesThatName(names: readonly string[], text: string): Generator<number, void> {
  let line = 1;
  for (const rule of text.split(/(?<!\\)\n/)) {
    const daemons = /^([^#:]*):/.exec(rule.replaceAll('\\\n', '').toLowerCase())?.[1] ?? '';
    const [listed = [], excepted = []] = daemons.split(/\bexcept\b/).map((list) => list.split(/[\s,]+|@\S*/));
    if (listed.some((name) => names.includes(name)) && !excepted.includes('snmpd')) yield line;
    line += rule.split('\n').length;
  }
}
