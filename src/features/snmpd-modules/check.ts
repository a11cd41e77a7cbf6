import { resolve } from 'node:path';
import type { Directive } from '../../config/section.js';
import type { Summary } from '../../daemon/feature.js';
import { formatAddress } from '../../transport/address.js';
import type { Config } from './config.js';

/** It leaves alone the persistent file, which may be wanted for going back. */
const SNMPD = 'snmpd -f -Lo -C --noPersistentLoad=yes --noPersistentSave=yes';
const MODULES_FILE = '/etc/snmp/snmpd-modules.conf';
const SMUX_FILE = '/etc/snmp/snmpd-smux.conf';
const SMUX_AGENT = 'udp:127.0.0.1:1161';

/** The lines are copied by a command and not shown, as those of Perl and SMUX can hold passwords. */
export function routesFor({ snmpdModules, agentx }: Config): Summary {
  const lines = snmpdModules.filter(({ origin }) => origin.line !== undefined);
  const forSmux = lines.filter(({ name }) => name.startsWith('smux'));
  const forAgentx = lines.filter(({ name }) => !name.startsWith('smux'));
  const routes: Record<string, string[]> = {};
  if (forAgentx.length > 0) {
    const modules = new Set(forAgentx.map(({ name }) => (name.startsWith('sendmail') ? 'mta_sendmail' : 'dlmod')));
    const master = quoted(formatAddress(agentx.addresses[0]!).replace(/^unix:/, ''));
    routes['To keep the modules of snmpd, run it as a subagent'] = [
      ...(agentx.enabled ? [] : ['# First add "master agentx" to the configuration.']),
      copyCommand(forAgentx, MODULES_FILE),
      `${SNMPD} -c ${MODULES_FILE} -X -x ${master} -I ${[...modules].join(',')}`,
    ];
  }
  // As a subagent, snmpd does not listen for SMUX peers.
  if (forSmux.some(({ name }) => name === 'smuxpeer')) {
    routes['To keep the SMUX peers, run snmpd behind a proxy line, with a new secret for COMMUNITY'] = [
      copyCommand(forSmux, SMUX_FILE),
      `echo 'rwcommunity COMMUNITY 127.0.0.1' >> ${SMUX_FILE}`,
      `${SNMPD} -c ${SMUX_FILE} -I smux,vacm_conf ${SMUX_AGENT}`,
      '# Add this to the configuration for each subtree that a peer serves:',
      `# proxy -v 2c -c COMMUNITY ${SMUX_AGENT} OID`,
    ];
  }
  return Object.fromEntries(Object.entries(routes).map(([title, rows]) => [title, rows.map((row) => [row])]));
}

function copyCommand(lines: readonly Directive[], to: string): string {
  const names = new Set(lines.map(({ name }) => name));
  const files = new Set(lines.map(({ origin }) => quoted(resolve(origin.file))));
  return `(umask 077; grep -ahiE '^\\s*(${[...names].join('|')})\\s' ${[...files].join(' ')} > ${to})`;
}

function quoted(word: string): string {
  return /^[\w./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
