import { UserError } from '../../../util/errors.js';

/** The flags, width and precision of printf's %f. */
export interface Precision {
  readonly flags: string;
  readonly width: number;
  readonly places: number;
}

export function parsePrecision(text: string): Precision {
  const match = /^([-+ 0]*)(\d{0,3})(?:\.(\d{0,2}))?$/.exec(text);
  if (!match) throw new UserError('-Op takes the flags, width and precision of printf, such as .2 or +010.3');
  return { flags: match[1]!, width: Number(match[2]), places: Number(match[3] ?? 6) };
}

export function printFloat(value: number, { flags, width, places }: Precision): string {
  const isNegative = value < 0 || Object.is(value, -0);
  const sign = isNegative ? '-' : (['+', ' '].find((flag) => flags.includes(flag)) ?? '');
  const isFinite = Number.isFinite(value);
  const digits = isFinite ? fixedPoint(Math.abs(value), places) : Number.isNaN(value) ? 'nan' : 'inf';
  if (flags.includes('-')) return (sign + digits).padEnd(width);
  return flags.includes('0') && isFinite
    ? sign + digits.padStart(width - sign.length, '0')
    : (sign + digits).padStart(width);
}

/** Unlike toFixed, C rounds a tie to the even digit and never uses an exponent. */
function fixedPoint(value: number, places: number): string {
  let numerator = value;
  let denominator = 1n;
  for (; !Number.isInteger(numerator); numerator *= 2) denominator *= 2n;
  const scaled = BigInt(numerator) * 10n ** BigInt(places);
  const floor = scaled / denominator;
  const roundsUp = 2n * (scaled % denominator) + (floor % 2n) > denominator;
  const digits = String(roundsUp ? floor + 1n : floor).padStart(places + 1, '0');
  return places > 0 ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits;
}
