import type { Agent, RowIndex, Subagent } from 'agentxd';
import { schedActionFailure, schedLocalTime, schedTable } from '../../../mibs/disman-schedule-mib.js';
import { type ActionRows, type Cells, defaultsOf, PRIORITY, serveActions } from '../action-table.js';

type Columns = Cells<typeof schedTable>;
type Observed = 'schedOperStatus' | 'schedFailures' | 'schedLastFailure' | 'schedLastFailed' | 'schedTriggers';

/** An entry of DISMAN-SCHEDULE-MIB (RFC 3231). */
export type Schedule = RowIndex<typeof schedTable> & Omit<Columns, Observed | 'schedStorageType' | 'schedRowStatus'>;

export interface Progress {
  readonly state: Columns['schedOperStatus'];
  readonly runs: number;
  readonly failures: number;
  readonly lastFailure?: Failure | undefined;
}

export interface Failure {
  /** An SNMP error status, or -1 for no response. */
  readonly status: number;
  readonly at: Date;
}

export interface ScheduleMib extends Subagent {
  /** Sends schedActionFailure, if the MIB is served. */
  reportFailure(schedule: Schedule, failure: Failure): void;
}

export const NEW_SCHEDULE = defaultsOf<Omit<Schedule, 'schedOwner' | 'schedName'>>([schedTable]);
const NEVER = new Uint8Array(8);

export function scheduleMib(rows: ActionRows<Schedule>, progressOf: (schedule: Schedule) => Progress): ScheduleMib {
  let running: Agent | undefined;
  const observe = (schedule: Schedule): object => {
    const { state, runs, failures, lastFailure } = progressOf(schedule);
    return {
      schedOperStatus: state,
      schedTriggers: runs,
      schedFailures: failures,
      schedLastFailure: lastFailure?.status ?? 'noError',
      schedLastFailed: lastFailure?.at ?? NEVER,
    };
  };
  return {
    name: 'schedule-mib',
    setup(agent) {
      running = agent;
      agent.scalar(schedLocalTime, { get: () => new Date(), priority: PRIORITY });
      const layout = {
        table: schedTable,
        defaults: NEW_SCHEDULE,
        storageColumn: 'schedStorageType',
        harmless: ['schedDescr', 'schedAdminStatus'],
        isOpenWhileActive: true,
        observe,
      };
      serveActions(agent, layout, rows);
    },
    reportFailure: ({ schedOwner, schedName }, { status, at }) =>
      void running?.notify(schedActionFailure, {
        schedOwner,
        schedName,
        schedLastFailure: status,
        schedLastFailed: at,
      }),
  };
}
