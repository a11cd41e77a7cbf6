import type { Schedule } from '../../../subagents/engine/schedule-mib/index.js';
import type { Report } from '../../config/section.js';
import type { Authored } from '../../daemon/queries/authored-rows.js';
import { configuredAuthor, NO_QUERY_USER } from '../../daemon/queries/authors.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import type { Config } from './config.js';

/** The entries that snmpd makes of the lines. */
export function configuredSchedules({ schedules, queryUser, modules }: Config, report: Report): Authored<Schedule>[] {
  const author = configuredAuthor(queryUser);
  const isOn = isModuleOn(modules, 'schedConf');
  if (isOn && author) {
    return schedules.map((line, at) => ({
      ...line,
      schedOwner: 'snmpd.conf',
      schedName: `_conf${String(at + 1).padStart(3, '0')}`,
      authors: [author],
    }));
  }
  for (const { origin } of schedules) {
    if (isOn) report.error(origin, NO_QUERY_USER);
    else report.warn(origin, 'this line has no effect, as the -I flag turns off schedConf; take that out of the flag');
  }
  return [];
}
