import { schedTable } from '../../../mibs/disman-schedule-mib.js';
import { NEW_SCHEDULE, type Schedule } from '../../../subagents/engine/schedule-mib/index.js';
import { parseInteger } from '../../config/arguments.js';
import type { Directive, Report } from '../../config/section.js';
import { type Draft, parseAssignment, parseSeconds, readLines } from '../../daemon/arguments/action-words.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';
import { type Calendar, MONTHS, WEEKDAYS } from './calendar.js';

export type ScheduleLine = Omit<Schedule, 'schedOwner' | 'schedName'> & { readonly origin: Origin };

const CALENDAR_FIELDS = 5;

export function parseLines(lines: readonly Directive[], report: Report): Promise<ScheduleLine[]> {
  return readLines(lines, report, parseLine);
}

function parseLine({ name, origin }: Directive, words: string[]): Draft<ScheduleLine> {
  const directive = name.toLowerCase();
  const isPeriodic = directive === 'repeat';
  const usage = `write: ${directive} ${isPeriodic ? 'INTERVAL' : 'MINUTE HOUR DAY MONTH WEEKDAY'} OID = VALUE`;
  const { oid, value } = parseAssignment(words.slice(isPeriodic ? 1 : CALENDAR_FIELDS), usage);
  const timing: Partial<Schedule> = isPeriodic
    ? { schedInterval: parseSeconds(words[0]) }
    : { ...parseCalendar(words), schedType: directive === 'at' ? 'oneshot' : 'calendar' };
  return {
    oids: [oid],
    finish: (find) => ({
      ...NEW_SCHEDULE,
      ...timing,
      schedVariable: find(oid),
      // Unlike a monitor's, it is always decimal to snmpd.
      schedValue: parseInteger(value, 'the value', -(2 ** 31), 2 ** 31 - 1),
      schedAdminStatus: 'enabled',
      origin,
    }),
  };
}

function parseCalendar([minute, hour, day, month, weekday]: string[]): Calendar {
  const label = <Column extends 'schedMinute' | 'schedHour' | 'schedDay'>(
    column: Column,
    labels: string[],
  ): Calendar[Column] =>
    Object.keys(schedTable.columns[column].enums).filter((each) => labels.includes(each)) as Calendar[Column];
  const fromEnd = day!.split(',').filter((item) => item.startsWith('-'));
  const fromStart = day!.split(',').filter((item) => !item.startsWith('-'));
  const months = parseField(month!, 'MONTH', 1, 12);
  const weekdays = parseField(weekday!, 'WEEKDAY', 0, 7).map((number) => number % 7);
  return {
    schedMinute: label('schedMinute', prefixed('m', parseField(minute!, 'MINUTE', 0, 59))),
    schedHour: label('schedHour', prefixed('h', parseField(hour!, 'HOUR', 0, 23))),
    schedDay: label('schedDay', [
      ...fromStart.flatMap((item) => prefixed('d', parseField(item, 'DAY', 1, 31))),
      ...fromEnd.flatMap((item) => prefixed('r', parseField(item.slice(1), 'DAY', 1, 31))),
    ]),
    schedMonth: MONTHS.filter((_, at) => months.includes(at + 1)),
    schedWeekDay: WEEKDAYS.filter((_, at) => weekdays.includes(at)),
  };
}

function prefixed(prefix: string, numbers: readonly number[]): string[] {
  return numbers.map((number) => `${prefix}${number}`);
}

/** A list of numbers, ranges and stars, as in crontab(5). */
function parseField(text: string, field: string, min: number, max: number): number[] {
  return text.split(',').flatMap((item) => {
    const [whole, first, last, step = '1'] = /^(?:\*|(\d+)(?:-(\d+))?)(?:\/(\d+))?$/.exec(item) ?? [];
    const [from, to] = first === undefined ? [min, max] : [Number(first), Number(last ?? first)];
    if (!whole || from < min || to > max || from > to || Number(step) < 1)
      throw new UserError(
        `${field} must be *, or numbers from ${min} to ${max} such as ${min},${max} or ${min}-${max}`,
      );
    return Array.from({ length: Math.floor((to - from) / Number(step)) + 1 }, (_, at) => from + at * Number(step));
  });
}
