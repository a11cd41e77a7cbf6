/** Numbers stay decimal text until their object's type is known, since a double would round those past 2^53. */

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
/** Beyond what a double can print. */
const MAX_DIGITS = 400;

/** `digits` / 10^`places`, with as few places as can hold it. */
export interface Decimal {
  readonly digits: bigint;
  readonly places: number;
}

/** Undefined for anything but a finite number. */
export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = (text.length <= MAX_DIGITS && DECIMAL.exec(text)) || [];
  if (whole + fraction === '' || Math.abs(Number(exponent)) > MAX_DIGITS) return undefined;
  let digits = BigInt(sign + whole + fraction);
  let places = fraction.length - Number(exponent);
  for (; places > 0 && digits % 10n === 0n; places--) digits /= 10n;
  return places < 0 ? { digits: digits * 10n ** BigInt(-places), places: 0 } : { digits, places };
}

/** Times 10^`scale`, rounded half away from zero. */
export function scaled({ digits, places }: Decimal, scale: number): bigint {
  if (scale >= places) return digits * 10n ** BigInt(scale - places);
  const unit = 10n ** BigInt(places - scale);
  return (digits + (digits < 0n ? -unit : unit) / 2n) / unit;
}

/** Without an exponent, which not every manager reads. NaN and the infinities stay as they are. */
export function withoutExponent(text: string): string {
  const number = /e/i.test(text) && parseDecimal(text);
  if (!number) return text;
  const { digits, places } = number;
  const all = String(digits < 0n ? -digits : digits).padStart(places + 1, '0');
  return (digits < 0n ? '-' : '') + (places > 0 ? `${all.slice(0, -places)}.${all.slice(-places)}` : all);
}
