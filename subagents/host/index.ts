import type { Subagent } from 'agentxd';
import type { StatefulLink } from '../bundled.js';
import { Host } from './host.js';
import { HOST_MIBS } from './mibs.js';
import { reusing } from './reusing.js';
import type { HostSettings, StoredIndexes } from './settings.js';

/** The MIBs that describe the Linux host, each in a session of its own. */
export default function hostMibs(daemon: StatefulLink<HostSettings, StoredIndexes>): Subagent[] {
  let host: Host | undefined;
  return HOST_MIBS.filter(({ modules }) => modules.some((name) => daemon.settings.modules.includes(name))).map(
    ({ name, setup }) => ({
      name,
      setup(agent) {
        host ??= new Host(daemon, agent.log);
        return setup(reusing(agent, host), host);
      },
    }),
  );
}
