import type { Host } from '../host.js';

export const MAX_INTEGER32 = 2 ** 31 - 1;

/** An accessor for something that several MIBs of a host share. */
export function perHost<T>(create: (host: Host) => T): (host: Host) => T {
  return (host) => host.shared(create);
}

/** An amount that is too large for an Integer32 stays at the top, where it still reads as large. */
export function capped(amount: number | undefined): number | undefined {
  return amount === undefined ? undefined : Math.min(Math.floor(amount), MAX_INTEGER32);
}

/** Undefined, rather than NaN, for a field that is missing or is no count. */
export function toCount(field: string | undefined): number | undefined {
  return field !== undefined && /^\d+$/.test(field) ? Number(field) : undefined;
}

/** Text from the configuration in the form that `HostFiles` uses: one character a byte. */
export function toHostText(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** Text from `HostFiles` for a log line. */
export function fromHostText(text: string): string {
  return Buffer.from(text, 'latin1').toString();
}
