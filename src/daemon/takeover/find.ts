import { dirname, join } from 'node:path';
import type { Logger } from '../../log/logger.js';
import { hasStoredEngine } from '../../master/engine/usm/stored-usm.js';
import type { StateStore } from '../../state/store.js';
import { type DaemonConfig, DEFAULT_PERSISTENT_DIR } from '../settings/daemon.js';
import { SnmpdFile } from './snmpd-file.js';

/** Debian's, then that of Red Hat and SUSE, each with the name under which agentxd.service passes snmpd.conf on. */
const SNMPD_FOLDERS = [
  { folder: '/var/lib/snmp', credential: 'snmpd.conf' },
  { folder: '/var/lib/net-snmp', credential: 'net-snmpd.conf' },
];

/** snmpd's persistent file, until our engine is stored. All that is taken from it is stored by that same write. */
export async function findSnmpdFile(
  { name, isSubagent }: DaemonConfig,
  store: StateStore,
  log: Logger,
): Promise<SnmpdFile | undefined> {
  if (isSubagent || hasStoredEngine(store) || (store.unwritable && !store.isShared)) return undefined;
  const file = `${name ?? 'snmpd'}.conf`;
  const home = name === undefined ? store.folder : dirname(store.folder);
  const paths = [...new Set([store.folder, home])].map((folder) => join(folder, file));
  // Under the unit, systemd reads the system's file for us, as our user may not.
  const credentials = name === undefined && process.env.CREDENTIALS_DIRECTORY;
  if (credentials) paths.push(...SNMPD_FOLDERS.map(({ credential }) => join(credentials, credential)));
  // A daemon with a folder of its own is not the system's agent, and must not take on its identity.
  if (home === DEFAULT_PERSISTENT_DIR) paths.push(...SNMPD_FOLDERS.map(({ folder }) => join(folder, file)));
  return SnmpdFile.read(paths, log);
}
