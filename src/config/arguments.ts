import { dirname, resolve } from 'node:path';
import { type Address, type AddressDefaults, formatAddress, parseAddress } from '../transport/address.js';
import { UserError } from '../util/errors.js';
import type { Origin } from '../util/origin.js';
import type { Directive } from './section.js';
import { splitWords } from './words.js';

/** A default has no origin. */
export type ConfiguredAddress = Address & { readonly origin?: Origin };

/** The argument of a directive that takes exactly one. */
export function onlyWord({ name, rest }: Directive, what: string): string {
  const words = splitWords(rest);
  if (words.length !== 1 || words[0] === '') throw new UserError(`${name} takes one argument: ${what}`);
  return words[0]!;
}

/** A path that is the whole of the line, so that its spaces need no quotes. */
export function pathArgument({ name, rest }: Directive): string {
  const path = splitWords(rest).join(' ');
  if (path === '') throw new UserError(`${name} needs a path`);
  return path;
}

/** A part of the line, or all that follows its name, as the bytes that snmpd would take from the file. */
export function octetsOf({ asSaved, rest }: Directive, part?: string): Uint8Array {
  return asSaved?.(part) ?? Buffer.from(part ?? rest);
}

export function parseInteger(text: string, what: string, min: number, max: number): number {
  const value = /^[+-]?\d+$/.test(text) ? Number(text) : NaN;
  if (value >= min && value <= max) return value;
  throw new UserError(`${what} must be a whole number from ${min} to ${max}`);
}

/** As snmpd reads some numbers: 0x starts a hexadecimal one, and 0 an octal one. */
export function parseAsInC(text: string): bigint | undefined {
  const [, sign, digits] = /^([+-]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? [];
  return digits === undefined ? undefined : BigInt(digits.replace(/^0(?=\d)/, '0o')) * (sign === '-' ? -1n : 1n);
}

export function integerArgument(directive: Directive, min: number, max: number): number {
  return parseInteger(onlyWord(directive, 'a number'), directive.name, min, max);
}

export function parseBoolean(text: string, what: string): boolean {
  if (/^(1|yes|true|on)$/i.test(text)) return true;
  if (/^(0|no|false|off)$/i.test(text)) return false;
  throw new UserError(`${what} must be yes or no`);
}

/** Addresses to listen on, separated by commas or spaces. */
export function addressArguments({ name, rest, origin }: Directive, defaults: AddressDefaults): ConfiguredAddress[] {
  const texts = splitWords(rest)
    .flatMap((word) => word.split(','))
    .filter((text) => text.trim() !== '');
  if (texts.length === 0) throw new UserError(`${name} needs an address`);
  return texts.map((text) => {
    const address = parseAddress(text, defaults);
    if (address.transport === 'unix') return { ...address, path: resolve(address.path), origin };
    if (address.port === 0) throw new UserError(`bad address "${text}": nobody can reach port 0; choose a port`);
    return { ...address, origin };
  });
}

export function withoutRepeats(addresses: readonly ConfiguredAddress[]): ConfiguredAddress[] {
  const texts = addresses.map(formatAddress);
  return addresses.filter((_, index) => texts.indexOf(texts[index]!) === index);
}

/** The folder that a relative path in a directive starts from. */
export function folderOf({ file, line }: Origin): string {
  return line === undefined ? process.cwd() : dirname(resolve(file));
}
