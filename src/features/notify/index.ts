import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';

/** Traps and informs, and the MIBs of their targets. */
export const notify: Feature<Config> = {
  sections: SECTIONS,
  isMasterOnly: true,
  start: async (core, config) => (await import('./part.js')).notifyPart(core, config),
};
