import { ifTable } from '../../../mibs/if-mib.js';
import { parseOid } from '../../../protocol/oid.js';
import type { HostSettings } from '../../../subagents/host/settings.js';
import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import { BundledWorker } from '../../daemon/threads/bundled-worker.js';
import { waitAtMost } from '../../util/deadline.js';
import type { Config } from './config.js';
import { rankAsInSnmpd } from './ranks.js';
import { storedIndexes } from './stored-indexes.js';
import { HOST_MODULE, hostModules } from './thread.js';

const START_PATIENCE_MS = 2000;
/** The kernel counts up from 1, and cannot be told which numbers other subagents have been given. */
const FIRST_ALLOCATED_IF_INDEX = 1_000_000_000;

/** The MIBs that describe the host, in one thread. */
export function hostPart(core: Core, first: Config): Part<Config> {
  const modules = hostModules(first.modules);
  const worker = new BundledWorker<HostSettings>('host', HOST_MODULE, core, storedIndexes(core), rankAsInSnmpd);
  const settingsOf = (config: Config): HostSettings => ({
    cacheMs: config.host.cacheMs,
    modules,
    network: config.hostNetwork,
    system: config.hostSystem,
    fixLimits: config.fixLimits,
  });
  if (modules.includes('ifTable')) {
    core.services.indexes.generateFrom('', parseOid(ifTable.index[0].oid), FIRST_ALLOCATED_IF_INDEX);
  }
  worker.configure(settingsOf(first));
  const serving = waitAtMost(START_PATIENCE_MS, worker.started);
  return {
    // Early requests and subagents wait, or a poller would see a host without interfaces and a subagent take our OIDs.
    prepare: (config) => serving.then(() => () => worker.configure(settingsOf(config))),
    started: () => worker.started,
    stop: () => worker.stop(),
  };
}
