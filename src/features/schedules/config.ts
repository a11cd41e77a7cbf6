import type { Directive, Report, Section } from '../../config/section.js';
import { queryUserSection } from '../../daemon/arguments/query-user.js';
import type { ConfigWith } from '../../daemon/feature.js';
import type { ScheduleLine } from './lines.js';

function schedulesSection(report: Report): Section<Promise<readonly ScheduleLine[]>> {
  const lines: Directive[] = [];
  const keep = (line: Directive): void => void lines.push(line);
  return {
    directives: { repeat: keep, cron: keep, at: keep },
    finish: async () => (lines.length > 0 ? (await import('./lines.js')).parseLines(lines, report) : []),
  };
}

export const SECTIONS = { queryUser: queryUserSection, schedules: schedulesSection };

export type Config = ConfigWith<typeof SECTIONS>;

export const STATE_SECTION = 'schedules';
