import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';

/** What only snmpd can run: `agentxd check` says how to keep it for that. */
export const snmpdModules: Feature<Config> = {
  sections: SECTIONS,
  check: async (config) => (await import('./check.js')).routesFor(config),
  isUsed: () => false,
  start: async () => ({}),
};
