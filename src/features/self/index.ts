import type { Core } from '../../daemon/core.js';
import type { Feature } from '../../daemon/feature.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import type { Subagent } from '../../sdk/agent.js';

/** By snmpd's name for the module: its subtree, and how to load it. */
const MIBS: Readonly<Record<string, readonly [string, (core: Core) => Promise<Subagent>]>> = {
  versioninfo: ['.1.3.6.1.4.1.2021.100', async (core) => (await import('./ucd.js')).version(core)],
  errormib: ['.1.3.6.1.4.1.2021.101', async (core) => (await import('./ucd.js')).errors(core)],
  nsModuleTable: ['.1.3.6.1.4.1.8072.1.2', async (core) => (await import('./modules.js')).modules(core)],
  nsDebug: ['.1.3.6.1.4.1.8072.1.7.1', async (core) => (await import('./logging.js')).debugging(core)],
  nsLogging: ['.1.3.6.1.4.1.8072.1.7.2', async (core) => (await import('./logging.js')).logging(core)],
};

/** What the daemon says of itself in Net-SNMP's own MIBs. */
export const self: Feature = {
  isMasterOnly: true,
  async start(core, { modules }) {
    for (const [name, [root, load]] of Object.entries(MIBS))
      if (isModuleOn(modules, name)) core.runOnDemand([root], async () => core.runInline(await load(core)));
    return {};
  },
};
