import type { Syntax, TypeName } from 'agentxd';
import { type Json, textOf } from './formats/json.js';
import { parseDecimal, scaled, withoutExponent } from './formats/numbers.js';
import type { Field } from './plan.js';

export type Plain = string | number | bigint | boolean | Date | string[];

/** Hears why a value is left out or changed. The reason quotes no text, which may be a secret. */
export type Complain = (field: Field, reason: string) => void;

const UINT32 = [0, 2 ** 32 - 1] as const;
const LIMITS: Readonly<Partial<Record<TypeName, readonly [number, number | bigint]>>> = {
  Integer32: [-(2 ** 31), 2 ** 31 - 1],
  Unsigned32: UINT32,
  Gauge32: UINT32,
  // These two wrap.
  Counter32: [0, Infinity],
  TimeTicks: [0, Infinity],
  Counter64: [0, 2n ** 64n - 1n],
};
/** Leaves room in a UDP datagram, where a larger value would end every walk. */
const MAX_OCTETS = 65_000;

const allows = (intervals: Syntax['ranges'], number: number): boolean =>
  !intervals || intervals.some(([min, max]) => min <= number && number <= max);

const simplified = (label: string): string => label.replace(/[^a-z\d]/gi, '').toLowerCase();

/** The value as the SDK takes it. Undefined if there is none, or it does not fit. */
export function fit(field: Field, value: Json | undefined, complain: Complain): Plain | undefined {
  if (value === undefined || value === null) return undefined;
  const leaveOut = (reason: string): undefined => void complain(field, `is left out where ${reason}`);
  const text = textOf(value);
  if (text === undefined) return leaveOut('it has fields of its own');
  const { type, enums, ranges, sizes } = field.syntax;

  if (type === 'TruthValue') {
    if (/^(true|yes|on|1(\.0+)?)$/i.test(text)) return true;
    return /^(false|no|off|0(\.0+)?)$/i.test(text) ? false : leaveOut('it is neither true nor false');
  }
  if (enums) {
    const labelOf = (word: string): string | undefined =>
      Object.keys(enums).find(
        (label) => simplified(label) === simplified(word) || enums[label] === Number(word || NaN),
      );
    const labels = (type === 'Bits' ? text.split(',').filter(Boolean) : [text]).map(labelOf);
    if (labels.includes(undefined)) return leaveOut('its SYNTAX has no label for it');
    return type === 'Bits' ? (labels as string[]) : labels[0];
  }
  const limits = LIMITS[type];
  if (limits) {
    // NaN is how both formats say that there is no value yet.
    if (/^[+-]?nan$/i.test(text)) return undefined;
    const number = wholeNumber(field, typeof value === 'boolean' ? String(Number(value)) : text.trim(), complain);
    if (number === undefined) return leaveOut('it is not a finite number');
    const fits = number >= limits[0] && number <= limits[1] && allows(ranges, Number(number));
    return fits ? number : leaveOut(`it is outside the range of its SYNTAX, as ${number} is`);
  }
  if (type === 'Float') return parseDecimal(text) ? Number(text) : leaveOut('it is not a finite number');
  if (type === 'DateAndTime') {
    const date = new Date(parseDecimal(text) ? Number(text) * 1000 : text);
    return Number.isNaN(date.getTime()) ? leaveOut('it is not a date') : date;
  }
  const shown = field.metric && !field.label ? withoutExponent(text) : text;
  const size = Buffer.byteLength(shown);
  const fits = size <= MAX_OCTETS && (type !== 'DisplayString' || allows(sizes, size));
  return fits ? shown : leaveOut(`its length is outside the SIZE of its SYNTAX, as ${size} is`);
}

function wholeNumber(field: Field, text: string, complain: Complain): number | bigint | undefined {
  if (field.scale === 0 && /^\d{1,15}$/.test(text)) return Number(text);
  const number = parseDecimal(text);
  if (!number) return undefined;
  if (field.scale === 0 && number.places > 0)
    complain(field, 'is rounded, since its SYNTAX has no room for a fraction');
  const whole = scaled(number, field.scale);
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
}
