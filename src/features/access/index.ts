import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS } from './config.js';

/** Who may read and write what: the lines, the rows made by SNMP, and the VACM MIB. */
export const access: Feature<Config> = {
  sections: SECTIONS,
  isMasterOnly: true,
  verify({ access, daemon }, report, whole) {
    if (whole && access.groups.length === 0 && !daemon.isSubagent)
      report.warn(whole, 'no line grants access, so every request is refused; add rouser or rocommunity');
  },
  check: async ({ access }) => (await import('./summary.js')).summarize(access),
  start: async (core, config) => (await import('./part.js')).accessPart(core, config),
};
