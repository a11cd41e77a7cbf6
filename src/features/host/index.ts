import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';
import { HOST_MODULE, hostModules } from './thread.js';

/** The MIBs that describe the host. */
export const host: Feature<Config> = {
  sections: SECTIONS,
  earlyThread: (modules) => (hostModules(modules).length > 0 ? HOST_MODULE : undefined),
  isUsed: ({ modules }) => hostModules(modules).length > 0,
  check: (config, report) =>
    config.hostSystem.files.length > 0
      ? import('./check.js').then(({ checkFiles }) => checkFiles(config, report))
      : undefined,
  start: async (core, config) => (await import('./part.js')).hostPart(core, config),
};
