import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';

/** The `override` lines. */
export const overrides: Feature<Config> = {
  sections: SECTIONS,
  isUsed: ({ overrides }) => overrides.length > 0,
  start: async (core) => (await import('./part.js')).overridesPart(core),
};
