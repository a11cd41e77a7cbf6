import { type Report, SILENT } from '../../config/section.js';
import type { Summary } from '../../daemon/feature.js';
import { Obstacles } from '../../daemon/queries/obstacles.js';
import { formatPlace } from '../../util/origin.js';
import type { Config } from './config.js';
import { configuredSchedules } from './configured.js';

export function checkSchedules(config: Config, report: Report): Summary {
  const obstacles = new Obstacles(config);
  const schedules = configuredSchedules(config, SILENT);
  for (const { origin, authors, schedVariable: oid } of schedules) {
    const problem = obstacles.find({ authors, oid, isWildcard: false, use: 'write' });
    if (problem) report.warn(origin!, `this schedule ${problem}`);
  }
  return {
    Schedules: schedules.map(({ origin, schedType, schedInterval, schedVariable, schedValue }) => [
      formatPlace(origin),
      schedType === 'periodic' ? `every ${schedInterval} s` : schedType,
      `${obstacles.nameOf(schedVariable)} = ${schedValue}`,
    ]),
  };
}
