/** DISPLAY-HINT in both directions (RFC 2579 §3.1). A bad hint, or text that does not fit one, is a RangeError. */
import { Buffer } from 'node:buffer';

const RADIX = { x: 16, d: 10, o: 8, b: 2 } as const;
const DIGITS = { x: /^[0-9a-f]+/i, d: /^\d+/, o: /^[0-7]+/, b: /^[01]+/ } as const;
const LITERAL_PREFIX = { x: '0x', d: '', o: '0o', b: '0b' } as const;
type NumberFormat = keyof typeof RADIX;

/** A hex field wider than any integer is a run of octets, which may end early. */
const WIDEST_NUMBER = 8;
const MAX_OCTETS = 65_535;

interface OctetSpec {
  readonly repeats: boolean;
  readonly length: number;
  readonly format: 'x' | 'd' | 'o' | 'a' | 't';
  readonly separator: string;
  readonly terminator: string;
}

function readIntegerHint(hint: string): { format: NumberFormat; places: number } {
  const match = /^(?:[xob]|d(?:-(\d{1,2}))?)$/.exec(hint);
  if (!match) throw new RangeError(`"${hint}" is not a display hint for an integer`);
  return { format: hint[0] as NumberFormat, places: Number(match[1] ?? 0) };
}

export function formatInteger(hint: string, value: number | bigint): string {
  const { format, places } = readIntegerHint(hint);
  const whole = BigInt(value);
  const digits = (whole < 0n ? -whole : whole).toString(RADIX[format]).padStart(places + 1, '0');
  return (whole < 0n ? '-' : '') + (places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits);
}

export function parseInteger(hint: string, text: string): bigint {
  const { format, places } = readIntegerHint(hint);
  const [, sign, whole = '', fraction = ''] = /^([-+]?)(\w*)(?:\.(\d+))?$/.exec(text) ?? [];
  const digits = whole + fraction.padEnd(places, '0');
  if (!(whole || fraction) || fraction.length > places || DIGITS[format].exec(digits)?.[0] !== digits) {
    throw mismatch(hint, text);
  }
  const magnitude = BigInt(LITERAL_PREFIX[format] + digits);
  return sign === '-' ? -magnitude : magnitude;
}

/** Text is handled as UTF-8 with one character per octet, since a hint counts octets. */
const toOctetChars = (text: string): string => Buffer.from(text).toString('latin1');

function readOctetHint(hint: string): OctetSpec[] {
  const specs: OctetSpec[] = [];
  let consumed = 0;
  for (const [all, star, length, format, separator = '', terminator = ''] of hint.matchAll(
    /(\*?)(\d+)([xdoat])([^\d*])?([^\d*])?/guy,
  )) {
    if ((terminator && !star) || Number(length) > MAX_OCTETS) break;
    consumed += all.length;
    specs.push({
      repeats: star !== '',
      length: Number(length),
      format: format as OctetSpec['format'],
      separator: toOctetChars(separator),
      terminator: toOctetChars(terminator),
    });
  }
  // The last specification is applied until the octets run out, so it has to use some.
  if (consumed < hint.length || !specs.at(-1)?.length) {
    throw new RangeError(`"${hint}" is not a display hint for an octet string`);
  }
  return specs;
}

export function isValidHint(hint: string, kind: 'integer' | 'octets'): boolean {
  try {
    (kind === 'integer' ? readIntegerHint : readOctetHint)(hint);
    return true;
  } catch {
    return false;
  }
}

interface OctetOptions {
  /** Net-SNMP drops the leading zeros of hex fields that a separator sets apart, or keeps only those of single octets. */
  readonly padHex?: boolean | 'singleOctets';
  /** Makes text of the result, which is otherwise read as UTF-8. */
  readonly decode?: (text: Buffer) => string;
}

export function formatOctets(
  hint: string,
  bytes: Uint8Array,
  { padHex = true, decode = String }: OctetOptions = {},
): string {
  const specs = readOctetHint(hint);
  const value = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  let at = 0;
  for (let step = 0; at < value.length; step++) {
    const spec = specs[step] ?? specs.at(-1)!;
    const isRun = !spec.separator && step >= specs.length - 1;
    const pad =
      padHex === true || (spec.length === 1 ? isRun || padHex !== false : isRun && spec.length > WIDEST_NUMBER);
    for (let left = spec.repeats ? value[at++]! : 1; left > 0 && at < value.length; left--) {
      const field = value.subarray(at, (at += spec.length));
      text += formatField(spec, field, pad, at >= value.length || spec.separator !== '');
      if (at < value.length && !(left === 1 && spec.terminator)) text += spec.separator;
    }
    if (at < value.length) text += spec.terminator;
  }
  return decode(Buffer.from(text, 'latin1'));
}

function formatField({ format }: OctetSpec, field: Buffer, pad: boolean, endsText: boolean): string {
  if (format === 't' && endsText) {
    // A streaming decoder holds back a character that was cut short.
    return toOctetChars(new TextDecoder('utf-8', { ignoreBOM: true }).decode(field, { stream: true }));
  }
  if (format === 'a' || format === 't') return field.toString('latin1');
  const hex = field.toString('hex');
  return !hex || (format === 'x' && pad) ? hex : BigInt(`0x${hex}`).toString(RADIX[format]);
}

export function parseOctets(hint: string, text: string): Uint8Array {
  const specs = readOctetHint(hint);
  const octets: number[] = [];
  let rest = toOctetChars(text);
  const skip = (mark: string): boolean => {
    if (!mark || !rest.startsWith(mark)) return false;
    rest = rest.slice(mark.length);
    return true;
  };

  for (let step = 0; rest; step++) {
    const spec = specs[step] ?? specs.at(-1)!;
    const countAt = spec.repeats ? octets.push(0) - 1 : undefined;
    for (let count = 1; rest && !skip(spec.terminator); count++) {
      const field = parseField(spec, rest);
      if (!field || count > 255 || octets.length > MAX_OCTETS) throw mismatch(hint, text);
      for (const octet of field.octets) octets.push(octet);
      rest = rest.slice(field.used);
      const closed = !rest || (spec.terminator !== '' && rest.startsWith(spec.terminator));
      if (!closed && spec.separator && !(skip(spec.separator) && rest)) throw mismatch(hint, text);
      if (countAt === undefined) break;
      octets[countAt] = count;
    }
  }
  return Uint8Array.from(octets);
}

function parseField(spec: OctetSpec, text: string): { octets: Uint8Array; used: number } | undefined {
  const { format, length } = spec;
  if (format === 'a' || format === 't' || length === 0) {
    const stops = [spec.separator, spec.terminator].map((mark) => (mark ? text.indexOf(mark) : -1));
    const used = Math.min(length, text.length, ...stops.filter((stop) => stop >= 0));
    return { octets: Buffer.from(text.slice(0, used), 'latin1'), used };
  }
  const mostDigits = Math.ceil((length * 8) / Math.log2(RADIX[format]));
  const digits = DIGITS[format].exec(text.slice(0, mostDigits))?.[0];
  if (!digits) return undefined;
  const endsEarly = format === 'x' && length > WIDEST_NUMBER && digits.length === text.length;
  const width = 2 * (endsEarly ? Math.ceil(digits.length / 2) : length);
  const hex = BigInt(LITERAL_PREFIX[format] + digits).toString(16);
  return hex.length > width ? undefined : { octets: Buffer.from(hex.padStart(width, '0'), 'hex'), used: digits.length };
}

function mismatch(hint: string, text: string): RangeError {
  return new RangeError(`${JSON.stringify(text.slice(0, 80))} does not fit the display hint "${hint}"`);
}
