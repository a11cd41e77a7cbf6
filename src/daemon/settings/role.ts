import { join } from 'node:path';
import type { Config } from './config.js';
import type { Role } from './daemon.js';

/** A daemon with a name, or a subagent, keeps out of the state of the master that may share its persistentDir. */
export function stateFolderIn(persistentDir: string, { name, isSubagent }: Role): string {
  const own = name ?? (isSubagent ? 'subagent' : undefined);
  return own === undefined ? persistentDir : join(persistentDir, `${own}.d`);
}

/** As under snmpd, a subagent passes over what only a master needs, so that both can read one file. */
export function inRole(config: Config, role: Role): Config {
  const { name, isSubagent } = role;
  const daemon = {
    ...config.daemon,
    name,
    isSubagent,
    persistentDir: stateFolderIn(config.daemon.persistentDir, role),
  };
  if (!isSubagent) return { ...config, daemon };
  return {
    ...config,
    daemon,
    listen: { ...config.listen, addresses: [] },
    agentx: { ...config.agentx, enabled: false },
    usm: { users: [] },
  };
}
