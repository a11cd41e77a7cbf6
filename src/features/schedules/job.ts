import { parseOid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import type { Progress, Schedule } from '../../../subagents/engine/schedule-mib/index.js';
import type { StatusRow } from '../../daemon/feature.js';
import type { Authored } from '../../daemon/queries/authored-rows.js';
import { every } from '../../daemon/queries/every.js';
import { describeFailure, type Queries } from '../../daemon/queries/local-queries.js';
import { RequestError } from '../../shared/backend.js';
import type { Row } from '../../state/managed-rows.js';
import { formatOrigin } from '../../util/origin.js';

/** SnmpPduErrorStatus */
const NO_RESPONSE = -1;

export type ScheduleRow = Row<Authored<Schedule>>;

export interface JobServices {
  readonly queries: Pick<Queries, 'set'>;
  /** `error` is undefined when it is the same as the last time. */
  failed(job: Job, error: string | undefined): void;
}

/** One schedule, and what has come of it. */
export class Job implements Progress {
  runs = 0;
  failures = 0;
  lastFailure: Progress['lastFailure'];
  isFinished = false;
  private lastRunAt: Date | undefined;
  private error: string | undefined;
  private isSetting = false;
  private timer: { readonly seconds: number; stop(): void } | undefined;

  constructor(
    public row: ScheduleRow,
    private readonly services: JobServices,
  ) {}

  get state(): Progress['state'] {
    if (this.row.status !== 'active' || this.row.schedAdminStatus !== 'enabled') return 'disabled';
    return this.isFinished ? 'finished' : 'enabled';
  }

  /** Switching a finished schedule off and on, or giving it another time, lets it run again. */
  update(row: ScheduleRow): void {
    if (timingOf(row) !== timingOf(this.row)) this.isFinished = false;
    this.row = row;
  }

  /** An interval that stays the same is not begun again. */
  keepTime(): void {
    const seconds = this.state === 'enabled' && this.row.schedType === 'periodic' ? this.row.schedInterval : 0;
    if (seconds === (this.timer?.seconds ?? 0)) return;
    this.stop();
    if (seconds > 0) this.timer = { seconds, stop: every(seconds * 1000, seconds * 1000, () => void this.run()) };
  }

  stop(): void {
    this.timer?.stop();
    this.timer = undefined;
  }

  async run(): Promise<void> {
    const { authors, schedContextName: context, schedVariable, schedValue } = this.row;
    this.runs++;
    this.lastRunAt = new Date();
    if (this.isSetting) return this.fail(NO_RESPONSE, 'noResponse: the last Set has not finished');
    this.isSetting = true;
    try {
      await this.services.queries.set({ authors, context }, parseOid(schedVariable), schedValue);
      this.error = undefined;
    } catch (error) {
      this.fail(error instanceof RequestError ? error.status : ErrorStatus.genErr, describeFailure(error));
    } finally {
      this.isSetting = false;
    }
  }

  status(): StatusRow {
    const { origin, schedOwner, schedName, schedType, schedVariable, schedValue } = this.row;
    return {
      name: schedName,
      from: origin ? formatOrigin(origin) : `SNMP (${schedOwner})`,
      type: schedType,
      object: schedVariable,
      value: schedValue,
      state: this.state,
      runs: this.runs,
      lastRunAt: this.lastRunAt?.toISOString(),
      failures: this.failures,
      error: this.error,
    };
  }

  private fail(status: number, error: string): void {
    const isNew = error !== this.error;
    this.failures++;
    this.lastFailure = { status, at: new Date() };
    this.error = error;
    this.services.failed(this, isNew ? error : undefined);
  }
}

export function timingOf(row: ScheduleRow): string {
  const { status, schedAdminStatus, schedType, schedInterval } = row;
  const calendar = [row.schedMinute, row.schedHour, row.schedDay, row.schedMonth, row.schedWeekDay];
  return [status, schedAdminStatus, schedType, schedInterval, ...calendar].join(' ');
}
