import { fileFault } from '../../config/file-fault.js';
import type { Feature } from '../../daemon/feature.js';
import { withKnownUser } from '../../daemon/settings/host-names.js';
import { type Config, SECTIONS } from './config.js';
import type { SourceLine } from './directives.js';

/** The `source` lines: JSON and metrics, served by a MIB that says where each object comes from. */
export const sources: Feature<Config> = {
  sections: SECTIONS,
  async verify({ sources }, report) {
    const kept: SourceLine[] = [];
    for (const source of sources.filter(await withKnownUser(sources, report))) {
      // Its thread would only log this, after a reload had reported success.
      const fault = await fileFault(source.mibFile);
      if (fault) report.error(source.origin, fault);
      else kept.push(source);
    }
    return { sources: kept };
  },
  check: async ({ sources }, report) =>
    sources.length > 0 ? (await import('./check.js')).checkSources(sources, report) : undefined,
  isUsed: ({ sources }) => sources.length > 0,
  statusTables: ['sources'],
  start: async (core) => (await import('./part.js')).sourcesPart(core),
};
