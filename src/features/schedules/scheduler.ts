import type { Progress, Schedule } from '../../../subagents/engine/schedule-mib/index.js';
import type { StatusRow } from '../../daemon/feature.js';
import { MINUTE_MS, WallClock } from './calendar.js';
import { Job, type JobServices, type ScheduleRow, timingOf } from './job.js';

export interface SchedulerServices extends JobServices {
  /** The stored one-shot rows that had run before this start. */
  readonly finishedBefore: readonly string[];
  /** Hears of each change to that list. */
  finished(rows: readonly string[]): void;
}

const indexOf = ({ schedOwner, schedName }: Schedule): string => JSON.stringify([schedOwner, schedName]);

/** Runs the schedules. It has a timer only for those that are enabled. */
export class Scheduler {
  private jobs = new Map<string, Job>();
  private byIndex = new Map<string, Job>();
  private state: 'waiting' | 'started' | 'stopped' = 'waiting';
  private finished: readonly string[];
  private calendar: { readonly clock: WallClock; timer?: NodeJS.Timeout } | undefined;

  constructor(private readonly services: SchedulerServices) {
    this.finished = services.finishedBefore;
  }

  converge(rows: readonly ScheduleRow[]): void {
    if (this.state === 'stopped') return;
    const before = this.jobs;
    this.jobs = new Map();
    for (const row of rows) {
      // The name of a line is its position, so a line is known by what it says.
      let key = row.origin ? `${timingOf(row)} ${row.schedVariable} ${row.schedValue}` : indexOf(row);
      while (this.jobs.has(key)) key += '+';
      const job = before.get(key) ?? new Job(row, this.services);
      if (before.has(key)) job.update(row);
      else job.isFinished = row.schedType === 'oneshot' && this.finished.includes(key);
      this.jobs.set(key, job);
    }
    for (const [key, job] of before) if (!this.jobs.has(key)) job.stop();
    this.byIndex = new Map(Array.from(this.jobs.values(), (job) => [indexOf(job.row), job]));
    this.noteFinished();
    if (this.state === 'started') this.keepTime();
  }

  start(): void {
    if (this.state !== 'waiting') return;
    this.state = 'started';
    this.keepTime();
  }

  stop(): void {
    this.state = 'stopped';
    for (const job of this.jobs.values()) job.stop();
    clearTimeout(this.calendar?.timer);
  }

  progressOf(schedule: Schedule): Progress {
    return this.byIndex.get(indexOf(schedule)) ?? { state: 'disabled', runs: 0, failures: 0 };
  }

  status(): StatusRow[] {
    return Array.from(this.jobs.values(), (job) => job.status());
  }

  private onCalendar(): Job[] {
    return [...this.jobs.values()].filter(({ state, row }) => state === 'enabled' && row.schedType !== 'periodic');
  }

  private keepTime(): void {
    for (const job of this.jobs.values()) job.keepTime();
    if (this.onCalendar().length === 0) {
      clearTimeout(this.calendar?.timer);
      this.calendar = undefined;
    } else {
      this.calendar ??= { clock: new WallClock() };
      this.calendar.timer ??= setTimeout(() => this.tick(), MINUTE_MS - (Date.now() % MINUTE_MS)).unref();
    }
  }

  /** Looking at the clock each minute, in place of waiting for the next match, is what notices a change to it. */
  private tick(): void {
    const { clock } = this.calendar!;
    const isDue = clock.advance();
    for (const job of this.onCalendar().filter(({ row }) => isDue(row))) {
      job.isFinished = job.row.schedType === 'oneshot';
      void job.run();
    }
    this.calendar = { clock };
    this.noteFinished();
    this.keepTime();
  }

  private noteFinished(): void {
    const keys = [...this.jobs].flatMap(([key, job]) =>
      job.isFinished && job.row.storage === 'nonVolatile' ? key : [],
    );
    if (keys.length === this.finished.length && keys.every((key) => this.finished.includes(key))) return;
    this.finished = keys;
    this.services.finished(keys);
  }
}
