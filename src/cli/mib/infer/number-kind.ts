/** Chooses a type for numbers. A sample shows little of what may come, so the name counts too, and there is headroom. */
import { parseDecimal, scaled } from '../../../../subagents/sources/formats/numbers.js';
import type { Kind } from './findings.js';

const anyOf = (words: string): RegExp => new RegExp(`(^| )(${words.replaceAll(' ', '|')})\\d*( |$)`);

const SECONDS = anyOf('seconds');
const FRACTIONAL = anyOf(
  'ratio percent pct celsius volts amperes amps watts joules hertz load loadavg avg average mean rate utilization ppm',
);
const SIGNED = anyOf('offset delta diff drift skew balance celsius temp temperature dbm rssi');
const LARGE = anyOf(
  'bytes size used free avail available alloc allocated capacity total memory mem files inodes time timestamp uptime',
);
/** What an Integer32 holds, with room to grow a thousandfold. */
const MAX_SMALL_INTEGER = 2_000_000;
const UNIT_PREFIXES: Readonly<Record<number, string>> = { 3: 'milli', 6: 'micro', 9: 'nano' };
const FRACTIONS: Readonly<Record<number, string>> = { 3: 'thousandths', 6: 'millionths', 9: 'billionths' };

export interface NumberKind {
  readonly kind: Kind;
  readonly scale?: number;
  readonly units?: string;
}

/** In lower case, with a space between each two. */
export const wordsOf = (name: string): string =>
  name
    .replace(/(?<=[a-z])(?=[A-Z])|[^a-zA-Z\d]+/g, ' ')
    .trim()
    .toLowerCase();

/** An `untyped` one may count, and so grow without bound. `samples` are as written, so 1.0 shows a fraction. */
export function numberKind(
  name: string,
  samples: readonly string[],
  type: 'counter' | 'gauge' | 'untyped',
): NumberKind {
  const words = wordsOf(name);
  const finite = samples.flatMap((text) => parseDecimal(text) ?? []);
  const places = finite.reduce((most, each) => Math.max(most, each.places), 0);
  const largest = samples.reduce((most, text) => Math.max(most, Math.abs(Number(text)) || 0), 0);
  const isNegative = finite.some(({ digits }) => digits < 0n);
  const isTime = SECONDS.test(words);
  const unit = /(?:^| )(bytes|seconds|celsius|volts|amperes|watts|joules|hertz|percent)(?: total| sum)?$/.exec(
    words,
  )?.[1];
  const decimal: NumberKind = { kind: 'decimal', units: unit };
  if (samples.some((text) => /inf/i.test(text)) || finite.some((each) => scaled(each, 0) >= 2n ** 64n)) return decimal;

  if (type === 'counter' && !isNegative) {
    // RFC 2579 §3.1 allows no DISPLAY-HINT on a counter, so its unit is made smaller.
    const mayHaveFraction = isTime || FRACTIONAL.test(words) || words.endsWith(' sum');
    const isCount = / (count|bucket)$/.test(words) || unit === 'bytes';
    if (places === 0 && (isCount || !mayHaveFraction)) return { kind: 'counter', units: unit };
    const scale = isTime || places > 6 ? 9 : 6;
    if (largest * 10 ** scale > 2 ** 62) return decimal;
    return { kind: 'counter', scale, units: unit ? UNIT_PREFIXES[scale] + unit : FRACTIONS[scale] };
  }
  if (isTime) return decimal;
  if (places > 0 || FRACTIONAL.test(words) || samples.some((text) => /\.\d+$/.test(text)) || finite.length === 0) {
    if (finite.length === 0 || unit === 'hertz' || LARGE.test(words)) return decimal;
    if (places <= 3 && largest < 20_000 && !/\bratio\b/.test(words)) return { kind: 'thousandths', units: unit };
    return places <= 6 && largest < 20 ? { kind: 'millionths', units: unit } : decimal;
  }
  const isLarge = largest > MAX_SMALL_INTEGER || LARGE.test(words);
  if (isNegative || SIGNED.test(words)) return isLarge ? decimal : { kind: 'integer', units: unit };
  return { kind: isLarge || type === 'untyped' ? 'gauge' : 'integer', units: unit };
}
