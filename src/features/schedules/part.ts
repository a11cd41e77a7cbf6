import { schedTable } from '../../../mibs/disman-schedule-mib.js';
import { type Schedule, scheduleMib } from '../../../subagents/engine/schedule-mib/index.js';
import { SILENT } from '../../config/section.js';
import type { Core } from '../../daemon/core.js';
import type { WokenPart } from '../../daemon/dormant-part.js';
import { type Authored, AuthoredRows } from '../../daemon/queries/authored-rows.js';
import { localQueries } from '../../daemon/queries/local-queries.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import { storedList, storedText } from '../../state/shape.js';
import { errorMessage } from '../../util/errors.js';
import { formatOrigin } from '../../util/origin.js';
import { type Config, STATE_SECTION } from './config.js';
import { configuredSchedules } from './configured.js';
import { Scheduler } from './scheduler.js';

export async function schedulesPart(
  core: Core,
  { modules }: Config,
  hasStarted: Promise<void>,
): Promise<WokenPart<Config>> {
  const problems = new RepeatFilter(core.log);
  const finished = core.store.section('finishedSchedules', (stored) =>
    storedList(stored, 'it').map((row) => storedText(row, 'a row')),
  );
  const scheduler = new Scheduler({
    queries: localQueries(core),
    failed({ row, lastFailure }, error) {
      const name = row.origin ? `at ${formatOrigin(row.origin)}` : JSON.stringify(row.schedName);
      if (error) problems.warn(`the schedule ${name} cannot set its object: ${error}`);
      // snmpd sends none, so a line that has always failed must not start a flood.
      if (!row.origin) mib.reportFailure(row, lastFailure!);
    },
    finishedBefore: finished.value ?? [],
    finished: (rows) =>
      void finished.save([...rows]).catch((error) => problems.warn(`a schedule may run again: ${errorMessage(error)}`)),
  });

  let configured: readonly Authored<Schedule>[] = [];
  const converge = (): void => scheduler.converge(rows.rows('rows'));
  const rows: AuthoredRows<{ rows: Schedule }> = new AuthoredRows<{ rows: Schedule }>(core, {
    section: STATE_SECTION,
    tables: { rows: [schedTable] },
    configured: () => ({ rows: configured }),
    changed: converge,
  });
  const mib = scheduleMib(rows.table('rows'), (schedule) => scheduler.progressOf(schedule));
  if (isModuleOn(modules, 'schedTable')) await rows.serve(mib);
  void hasStarted.then(() => scheduler.start());

  return {
    configure(config) {
      configured = configuredSchedules(config, SILENT);
      converge();
    },
    status: () => ({ schedules: scheduler.status() }),
    stop: () => scheduler.stop(),
  };
}
