import { fileFault } from '../../config/file-fault.js';
import type { Feature } from '../../daemon/feature.js';
import { withKnownUser } from '../../daemon/settings/host-names.js';
import { type Config, SECTIONS } from './config.js';

/** The `source` lines: JSON and metrics, served by a MIB that says where each object comes from. */
export const sources: Feature<Config> = {
  sections: SECTIONS,
  async verify({ sources }, report) {
    const kept = [];
    for (const source of sources.filter(await withKnownUser(sources, report))) {
      // Its thread would only log this, after a reload had reported success.
      const fault = await fileFault(source.mibFile);
      if (fault) report.error(source.origin, fault);
      else kept.push(source);
    }
    return { sources: kept };
  },
  async check({ sources }, report) {
    for (const { origin, place } of sources) {
      for (const file of 'url' in place ? [place.headersFile, place.caFile] : 'file' in place ? [place.file] : []) {
        const fault = file && (await fileFault(file));
        if (fault) report.warn(origin, fault);
      }
    }
    return sources.length > 0 ? (await import('./check.js')).checkSources(sources, report) : undefined;
  },
  isUsed: ({ sources }) => sources.length > 0,
  statusTables: ['sources'],
  start: async (core) => (await import('./part.js')).sourcesPart(core),
};
