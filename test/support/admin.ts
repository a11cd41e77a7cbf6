import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { agentxdPath, type TestDaemon } from './daemon.js';
import { run } from './process.js';
import { lacks, lacksRoot } from './requirements.js';

export const agentxd = (args: string[], env: NodeJS.ProcessEnv = {}) =>
  run(process.execPath, [agentxdPath, ...args], { env: { ...process.env, ...env } });

/** Runs `agentxd status`, `explain` or `reload` against this daemon. */
export const ask = ({ folder }: Pick<TestDaemon, 'folder'>, ...args: string[]) =>
  agentxd([...args, '-C'], { SNMP_PERSISTENT_DIR: join(folder, 'state') });

export const statusOf = async (daemon: Pick<TestDaemon, 'folder'>) =>
  JSON.parse((await ask(daemon, 'status', '--json')).stdout);

export const NOBODY = 65534;
export const AS_NOBODY = ['setpriv', `--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups'];

export const lacksOtherUser = () =>
  lacksRoot() ||
  lacks(
    spawnSync(AS_NOBODY[0], [...AS_NOBODY.slice(1), process.execPath, agentxdPath, '-v']).status === 0,
    'put Node and the project where every user can read them',
  );
