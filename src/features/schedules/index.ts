import { dormantPart } from '../../daemon/dormant-part.js';
import type { Feature } from '../../daemon/feature.js';
import { type Config, SECTIONS, STATE_SECTION } from './config.js';

const hasLines = ({ schedules, daemon }: Config): boolean => schedules.length > 0 && !daemon.isSubagent;

/** `repeat`, `cron` and `at`, and DISMAN-SCHEDULE-MIB. */
export const schedules: Feature<Config> = {
  sections: SECTIONS,
  isMasterOnly: true,
  statusTables: ['schedules'],
  async verify(config, report) {
    if (hasLines(config)) (await import('./configured.js')).configuredSchedules(config, report);
  },
  check: async (config, report) =>
    hasLines(config) ? (await import('./check.js')).checkSchedules(config, report) : undefined,
  start: async (core, config) =>
    dormantPart(core, config, {
      root: '.1.3.6.1.2.1.63.1',
      section: STATE_SECTION,
      hasLines,
      wake: async (hasStarted) => (await import('./part.js')).schedulesPart(core, config, hasStarted),
    }),
};
