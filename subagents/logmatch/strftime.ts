const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAY_MS = 86_400_000;
const COMPOUNDS: Readonly<Record<string, string>> = {
  c: '%a %b %e %T %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  h: '%b',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
  x: '%D',
  X: '%T',
};

type Field = string | readonly [value: number, width: number, padding?: string];

/** strftime(3) in the C locale and local time, with the flags - _ 0 and ^. What it does not know stays as it is. */
export function strftime(format: string, date: Date): string {
  return format.replaceAll(/%([-_0^]?)[EO]?([A-Za-z%])/g, (whole, flag: string, letter: string) => {
    const field = COMPOUNDS[letter] ? strftime(COMPOUNDS[letter], date) : (fieldsOf(date)[letter] ?? whole);
    if (typeof field === 'string') return flag === '^' ? field.toUpperCase() : field;
    const [value, width, padding = '0'] = field;
    return String(value).padStart(width, { '-': '', _: ' ', 0: '0' }[flag] ?? padding);
  });
}

function fieldsOf(date: Date): Readonly<Record<string, Field>> {
  const [year, month, day, weekday, hour] = [
    date.getFullYear(),
    date.getMonth(),
    date.getDate(),
    date.getDay(),
    date.getHours(),
  ];
  const daysInto = (ofYear: number, time: number): number => (time - Date.UTC(ofYear, 0, 1)) / DAY_MS;
  const dayOfYear = daysInto(year, Date.UTC(year, month, day));
  const sinceMonday = (weekday + 6) % 7;
  // ISO 8601: a week belongs to the year of its Thursday.
  const thursday = new Date(Date.UTC(year, month, day + 3 - sinceMonday));
  const weekYear = thursday.getUTCFullYear();
  const offset = Math.abs(date.getTimezoneOffset());
  return {
    '%': '%',
    a: DAYS[weekday]!.slice(0, 3),
    A: DAYS[weekday]!,
    b: MONTHS[month]!.slice(0, 3),
    B: MONTHS[month]!,
    C: [Math.floor(year / 100), 2],
    d: [day, 2],
    e: [day, 2, ' '],
    g: [weekYear % 100, 2],
    G: [weekYear, 1],
    H: [hour, 2],
    I: [hour % 12 || 12, 2],
    j: [dayOfYear + 1, 3],
    k: [hour, 2, ' '],
    l: [hour % 12 || 12, 2, ' '],
    m: [month + 1, 2],
    M: [date.getMinutes(), 2],
    p: hour < 12 ? 'AM' : 'PM',
    P: hour < 12 ? 'am' : 'pm',
    s: [Math.floor(date.getTime() / 1000), 1],
    S: [date.getSeconds(), 2],
    u: [sinceMonday + 1, 1],
    U: [Math.floor((dayOfYear + 7 - weekday) / 7), 2],
    V: [Math.floor(daysInto(weekYear, thursday.getTime()) / 7) + 1, 2],
    w: [weekday, 1],
    W: [Math.floor((dayOfYear + 7 - sinceMonday) / 7), 2],
    y: [year % 100, 2],
    Y: [year, 1],
    z:
      (date.getTimezoneOffset() > 0 ? '-' : '+') +
      String(Math.floor(offset / 60) * 100 + (offset % 60)).padStart(4, '0'),
  };
}
