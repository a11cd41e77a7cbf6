/** MIBs write "never" as a DateAndTime of zeros. Plugins see it as a Date in the year -1, which no other one can name. */

const NEVER_MS = Date.UTC(-1, 6, 1);

export const never = (): Date => new Date(NEVER_MS);

export const isNever = (plain: unknown): boolean => plain instanceof Date && plain.getTime() === NEVER_MS;

/** Some managers give the eleven-octet form a sign. */
export const isAllZero = (octets: Uint8Array): boolean =>
  octets.every((octet, at) => octet === 0 || (at === 8 && '+-'.includes(String.fromCharCode(octet))));
