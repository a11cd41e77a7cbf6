/** Checks for a section's `parse`. An error names the field and never shows its value, which may be a key. */

export function storedRecord(value: unknown, field: string): Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw new Error(`${field} is not an object`);
  return value as Record<string, unknown>;
}

export function storedList(value: unknown, field: string): readonly unknown[] {
  if (!Array.isArray(value)) throw new Error(`${field} is not a list`);
  return value;
}

export function storedText(value: unknown, field: string): string {
  if (typeof value !== 'string') throw new Error(`${field} is not text`);
  return value;
}

export function storedInteger(value: unknown, field: string, min: number, max: number): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < min || value > max) {
    throw new Error(`${field} is not a whole number from ${min} to ${max}`);
  }
  return value;
}

export function storedChoice<const T>(value: unknown, field: string, choices: readonly T[]): T {
  if (!choices.includes(value as T)) throw new Error(`${field} is not one of ${choices.join(', ')}`);
  return value as T;
}

export function storedHex(value: unknown, field: string, minOctets: number, maxOctets: number): string {
  const text = storedText(value, field);
  if (!/^([0-9a-f]{2})*$/.test(text) || text.length < 2 * minOctets || text.length > 2 * maxOctets) {
    throw new Error(`${field} is not ${minOctets} to ${maxOctets} octets in lower-case hexadecimal`);
  }
  return text;
}
