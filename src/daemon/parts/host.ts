import { HOST_MIBS } from '../../../subagents/host/mibs.js';
import type { HostSettings } from '../../../subagents/host/settings.js';
import type { Config } from '../../config/load.js';
import { BundledWorker } from '../bundled-worker.js';
import type { Core } from '../core.js';
import type { Part } from '../part.js';

const HOST_MODULE = new URL('../../../subagents/host/index.js', import.meta.url);

/** The MIBs that describe the host, in one thread. */
export function hostPart(core: Core): Part {
  const modules = HOST_MIBS.flatMap((mib) => mib.modules);
  if (modules.length === 0) return {};
  const worker = new BundledWorker<HostSettings>('host', HOST_MODULE, core);
  const settingsOf = (config: Config): HostSettings => ({
    cacheMs: config.host.cacheMs,
    modules,
    network: config.hostNetwork,
    system: {},
  });
  return {
    prepare: (config) => () => worker.configure(settingsOf(config)),
    started: () => worker.started,
    stop: () => worker.stop(),
  };
}
