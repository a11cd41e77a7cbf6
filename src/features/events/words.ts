import { UserError } from '../../util/errors.js';

/** An index has 32 octets, of which the name of a list of objects needs two for its prefix. */
const MAX_NAME_OCTETS = 30;

export interface ObjectChoice {
  readonly oid: string;
  /** Whether the instance that fired is appended. */
  readonly isWildcard: boolean;
}

/** A long name is cut as snmpd cuts it, since receivers match on mteHotTrigger. */
export function parseName(text: string): string {
  if (text === '') throw new UserError('a name cannot be empty');
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(MAX_NAME_OCTETS));
  return text.slice(0, read);
}

export function takeArgument(option: string, words: string[], what: string): string {
  const word = words.shift();
  if (!word) throw new UserError(`${option} needs ${what} after it`);
  return word;
}

export function takeObject(option: string, words: string[], isWildcard: boolean): ObjectChoice {
  return { oid: takeArgument(option, words, 'an OID'), isWildcard };
}
