import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';
import { HOST_MODULE, hostModules } from './thread.js';

/** The MIBs that describe the host. */
export const host: Feature<Config> = {
  sections: SECTIONS,
  earlyThread: (modules) => (hostModules(modules).length > 0 ? HOST_MODULE : undefined),
  isUsed: ({ modules }) => hostModules(modules).length > 0,
  start: async (core, config) => (await import('./part.js')).hostPart(core, config),
};
