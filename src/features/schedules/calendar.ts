import { schedTable } from '../../../mibs/disman-schedule-mib.js';
import type { Schedule } from '../../../subagents/engine/schedule-mib/index.js';

export type Calendar = Pick<Schedule, 'schedMinute' | 'schedHour' | 'schedDay' | 'schedMonth' | 'schedWeekDay'>;

export const MONTHS = Object.keys(schedTable.columns.schedMonth.enums) as Calendar['schedMonth'];
export const WEEKDAYS = Object.keys(schedTable.columns.schedWeekDay.enums) as Calendar['schedWeekDay'];

export const MINUTE_MS = 60_000;
/** As for cron: a longer jump is a clock that was wrong, and nothing is made up for or held back. */
const MAX_JUMP_MINUTES = 180;
const HOURS_PER_DAY = 24;

/** Says which calendars are due as local time goes on, through daylight saving and corrections of the clock. */
export class WallClock {
  private previous = localMinute();
  /** The latest minute that has had its turn. */
  private reached = this.previous;

  /**
   * Minutes that were skipped have their turn now, and those that come again have none (RFC 3231 §3.4).
   * A calendar that names every hour has no time of day to repeat, so it goes on.
   */
  advance(): (calendar: Calendar) => boolean {
    const now = localMinute();
    const isAnotherMinute = now !== this.previous;
    const reached = Math.abs(now - this.reached) > MAX_JUMP_MINUTES ? now - 1 : this.reached;
    const passed = Array.from({ length: Math.max(now - reached, 0) }, (_, at) => matcherOf(reached + 1 + at));
    const isNow = matcherOf(now);
    this.previous = now;
    this.reached = Math.max(reached, now);
    return (calendar) =>
      passed.some((matches) => matches(calendar)) ||
      (isAnotherMinute && calendar.schedHour.length === HOURS_PER_DAY && isNow(calendar));
  }
}

/** Minutes since 1970 as the wall clock shows them. */
function localMinute(): number {
  const now = new Date();
  return Math.floor(now.getTime() / MINUTE_MS - now.getTimezoneOffset());
}

function matcherOf(minute: number): (calendar: Calendar) => boolean {
  const time = new Date(minute * MINUTE_MS);
  const day = time.getUTCDate();
  const daysInMonth = new Date(Date.UTC(time.getUTCFullYear(), time.getUTCMonth() + 1, 0)).getUTCDate();
  const has = (labels: readonly string[], label: string): boolean => labels.includes(label);
  return ({ schedMinute, schedHour, schedDay, schedMonth, schedWeekDay }) =>
    has(schedMinute, `m${time.getUTCMinutes()}`) &&
    has(schedHour, `h${time.getUTCHours()}`) &&
    (has(schedDay, `d${day}`) || has(schedDay, `r${daysInMonth + 1 - day}`)) &&
    has(schedMonth, MONTHS[time.getUTCMonth()]!) &&
    has(schedWeekDay, WEEKDAYS[time.getUTCDay()]!);
}
