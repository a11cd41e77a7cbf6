import type { Subagent } from 'agentxd';
import type { DaemonLink } from '../bundled.js';
import { Host } from './host.js';
import { HOST_MIBS } from './mibs.js';
import type { HostSettings } from './settings.js';

/** The MIBs that describe the Linux host, each in a session of its own. */
export default function hostMibs(daemon: DaemonLink<HostSettings>): Subagent[] {
  let host: Host | undefined;
  return HOST_MIBS.filter(({ modules }) => modules.some((name) => daemon.settings.modules.includes(name))).map(
    ({ name, load }) => ({
      name,
      setup: async (agent) => (await load()).default(agent, (host ??= new Host(daemon, agent.log))),
    }),
  );
}
