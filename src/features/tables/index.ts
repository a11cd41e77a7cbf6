import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';

/** The `table` and `add_row` lines. */
export const tables: Feature<Config> = {
  sections: SECTIONS,
  isUsed: ({ tables }) => tables.length > 0,
  start: async (core) => (await import('./part.js')).tablesPart(core),
};
