/** What the generated files in mibs/ should hold. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../util/errors.js';
import { generateBundle, generateOutlines } from './generate-bundle.js';
import { definitionsFile, generateDefinitions } from './generate-definitions.js';
import { Library } from './library.js';
import { formatDiagnostic, loadMib } from './load.js';

/** The standard modules that the bundled subagents serve. */
const SERVED = [
  'AGENTX-MIB',
  'BRIDGE-MIB',
  'DISMAN-EVENT-MIB',
  'DISMAN-SCHEDULE-MIB',
  'EtherLike-MIB',
  'HOST-RESOURCES-MIB',
  'HOST-RESOURCES-TYPES',
  'IF-MIB',
  'IP-FORWARD-MIB',
  'IP-MIB',
  'IPV6-MIB',
  'LM-SENSORS-MIB',
  'NET-SNMP-AGENT-MIB',
  'NET-SNMP-EXTEND-MIB',
  'NET-SNMP-VACM-MIB',
  'NOTIFICATION-LOG-MIB',
  'SCTP-MIB',
  'SNMP-FRAMEWORK-MIB',
  'SNMP-MPD-MIB',
  'SNMP-NOTIFICATION-MIB',
  'SNMP-TARGET-MIB',
  'SNMP-TLS-TM-MIB',
  'SNMP-TSM-MIB',
  'SNMP-USER-BASED-SM-MIB',
  'SNMP-VIEW-BASED-ACM-MIB',
  'SNMPv2-MIB',
  'TCP-MIB',
  'TUNNEL-MIB',
  'UCD-DISKIO-MIB',
  'UCD-SNMP-MIB',
  'UDP-MIB',
];

/** File name to content. `standardFolder` holds the MIB files that Net-SNMP installs, and `ownFolder` ours. */
export function projectMibs(standardFolder: string, ownFolder: string): Map<string, string> {
  const files = readdirSync(ownFolder).flatMap((name) => (name.endsWith('.txt') ? [join(ownFolder, name)] : []));
  const library = new Library([standardFolder]);
  const standard = library.moduleNames().flatMap((name) => library.find(name) ?? []);
  if (standard.length === 0) throw new UserError(`${standardFolder} holds no MIB files`);
  const own = files.flatMap((file) => library.read(file));

  const { mib, diagnostics } = loadMib({ folders: [standardFolder], modules: ['ALL'], files, usesAll: true });
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new UserError(errors.map(formatDiagnostic).join('\n'));

  const sources = [...standard, ...own];
  const generated = new Map([
    ...generateBundle(sources),
    [
      'standard-outlines.ts',
      generateOutlines(
        sources.map(({ name }) => mib.modules.get(name)!),
        (file) => library.checksum(file),
      ),
    ],
  ]);
  for (const name of [...SERVED, ...own.map((module) => module.name)]) {
    generated.set(
      `${definitionsFile(name)}.ts`,
      generateDefinitions(mib.modules.get(name)!.nodes, { describe: false }),
    );
  }
  return generated;
}
