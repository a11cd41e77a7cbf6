import type { Feature } from '../../daemon/feature.js';
import { withKnownUser } from '../../daemon/settings/host-names.js';
import { type Config, SECTIONS } from './config.js';

/** The `source` lines: JSON and metrics, served by a MIB that says where each object comes from. */
export const sources: Feature<Config> = {
  sections: SECTIONS,
  verify: async ({ sources }, report) => ({ sources: sources.filter(await withKnownUser(sources, report)) }),
  check: async ({ sources }, report) =>
    sources.length > 0 ? (await import('./check.js')).checkSources(sources, report) : undefined,
  isUsed: ({ sources }) => sources.length > 0,
  statusTables: ['sources'],
  start: async (core) => (await import('./part.js')).sourcesPart(core),
};
