import { SILENT } from '../../config/section.js';
import { dormantPart } from '../../daemon/dormant-part.js';
import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS, STATE_SECTION } from './config.js';

const hasLines = ({ events, daemon }: Config): boolean => events.lines.length > 0 && !daemon.isSubagent;

/** `monitor` and the lines that go with it, and DISMAN-EVENT-MIB. */
export const events: Feature<Config> = {
  sections: SECTIONS,
  isMasterOnly: true,
  statusTables: ['monitors'],
  async verify(config, report) {
    if (hasLines(config)) (await import('./configured.js')).configuredEntries(config, report);
  },
  async check(config, report) {
    if (!hasLines(config)) return;
    const entries = (await import('./configured.js')).configuredEntries(config, SILENT);
    return (await import('./check.js')).checkMonitors(config, entries, report);
  },
  start: async (core, config) =>
    dormantPart(core, config, {
      root: '.1.3.6.1.2.1.88.1',
      section: STATE_SECTION,
      hasLines,
      wake: async (hasStarted) => (await import('./part.js')).eventsPart(core, config, hasStarted),
    }),
};
