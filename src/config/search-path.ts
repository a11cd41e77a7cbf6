import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { errorCode } from '../util/errors.js';
import type { Context } from './lines.js';

const OWN_FOLDER = '/etc/agentxd';
/** Debian's net-snmp-create-v3-user puts its rouser line in the second. */
const SNMPD_FOLDERS = ['/etc/snmp', '/usr/share/snmp'];

export interface DefaultFile {
  readonly path: string;
  readonly context: Context;
}

/** Our own file, or else those that snmpd would read. A `name` takes the place of both agentxd and snmpd. */
export async function findDefaultFiles(name?: string): Promise<DefaultFile[]> {
  const [own] = await existing(searchPath([OWN_FOLDER]).map((folder) => resolve(folder, 'agentxd.conf')));
  if (own && name === undefined) return [{ path: own, context: 'snmpd' }];
  const files: DefaultFile[] = [];
  for (const context of ['agentx', 'snmp', 'snmpd'] as const) {
    const paths = context === 'snmpd' && name ? findConfigFiles(name) : findConfigFiles(context, SNMPD_FOLDERS);
    for (const path of await paths) files.push({ path, context });
  }
  return files;
}

export function findConfigFiles(name: string, folders = [OWN_FOLDER, ...SNMPD_FOLDERS]): Promise<string[]> {
  return existing(configFilePaths(name, folders));
}

/** NAME.conf and NAME.local.conf in each folder of the search path. */
export function configFilePaths(name: string, folders: readonly string[]): string[] {
  const names = [`${name}.conf`, `${name}.local.conf`];
  return searchPath(folders).flatMap((folder) => names.map((file) => resolve(folder, file)));
}

/** Those of a daemon, or with `home` those of a command. */
export function configurationFolders(home?: string): readonly string[] {
  return searchPath([...(home ? [resolve(home, '.snmp')] : []), OWN_FOLDER, ...SNMPD_FOLDERS]);
}

function searchPath(standard: readonly string[]): readonly string[] {
  return process.env.SNMPCONFPATH?.split(':').filter(Boolean) ?? standard;
}

/** A file that we may not look at counts as there, so that reading it reports why. */
async function existing(paths: readonly string[]): Promise<string[]> {
  const isThere = (path: string): Promise<boolean> =>
    stat(path).then(
      () => true,
      (error) => errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ENOTDIR',
    );
  const found = await Promise.all(paths.map(isThere));
  return paths.filter((_, index) => found[index]);
}
