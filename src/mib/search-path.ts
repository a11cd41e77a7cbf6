/** -M, -m, MIBDIRS and MIBS, as snmpcmd(1) has them. */
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Stands for every built-in module in a list of modules. */
export const STANDARD = Symbol('standard modules');

export const SYSTEM_FOLDER = '/usr/share/snmp/mibs';

type Setting = string | undefined;

/** Each setting replaces the list so far, or with a leading + or - adds to its end or start. */
function applySettings<T>(defaults: readonly T[], settings: readonly Setting[]): (T | string)[] {
  let list: (T | string)[] = [...defaults];
  for (const setting of settings) {
    if (setting === undefined) continue;
    const given = setting.replace(/^[+-]/, '').split(':').filter(Boolean);
    if (setting.startsWith('+')) list = [...list, ...given];
    else list = setting.startsWith('-') ? [...given, ...list] : given;
  }
  return list;
}

/** Settings come weakest first: snmp.conf, the environment, the command line. */
export function mibFolders(...settings: Setting[]): string[] {
  const defaults = ['$HOME/.snmp/mibs', SYSTEM_FOLDER, join(SYSTEM_FOLDER, 'iana'), join(SYSTEM_FOLDER, 'ietf')];
  return applySettings(defaults, settings).map((folder) => folder.replace(/^(\$HOME|~)(?=\/|$)/, () => homedir()));
}

export function mibModules(...settings: Setting[]): (string | typeof STANDARD)[] {
  return applySettings([STANDARD], settings);
}
