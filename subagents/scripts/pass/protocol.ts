import type { SetErrorCode, TypedValue } from 'agentxd';
import { parseName, parseValue, type SetText } from './values.js';

export type PassRequest =
  | { readonly verb: 'get' | 'getnext'; readonly oid: string }
  | { readonly verb: 'set'; readonly oid: string; readonly value: SetText };

/** The way to one script: a run for each request, or a helper that stays. */
export interface Transport {
  /** One at a time. Gives the lines of the answer in Latin-1, without their LF. A failure has been logged. */
  ask(request: PassRequest): Promise<readonly string[] | 'failed' | 'timed out'>;
  /** Resolves when its processes are gone. */
  close(): Promise<void>;
}

export interface Answer {
  readonly oid: string;
  /** Undefined if it cannot be read. */
  readonly value: TypedValue | undefined;
}

/** The words that only SNMPv1 or the agent itself has a use for become the nearest refusal of RFC 3416 §4.2.5. */
const ERROR_WORDS: Readonly<Record<string, SetErrorCode | 'commitFailed'>> = {
  'not-writable': 'notWritable',
  'wrong-type': 'wrongType',
  'wrong-length': 'wrongLength',
  'wrong-encoding': 'wrongEncoding',
  'wrong-value': 'wrongValue',
  'inconsistent-value': 'inconsistentValue',
  'inconsistent-name': 'inconsistentName',
  'no-access': 'noAccess',
  'no-creation': 'noCreation',
  'resource-unavailable': 'resourceUnavailable',
  'gen-error': 'genErr',
  'commit-failed': 'commitFailed',
  'undo-failed': 'commitFailed',
  'no-such-name': 'noCreation',
  'bad-value': 'wrongValue',
  'read-only': 'notWritable',
  'too-big': 'resourceUnavailable',
  'authorization-error': 'noAccess',
};

export function isNone(line: string): boolean {
  return /^\s*NONE/.test(line);
}

/** Undefined unless the lines are an OID, a type and a value. */
export function parseAnswer([name = '', type, text]: readonly string[]): Answer | undefined {
  const oid = parseName(name);
  if (oid === undefined || type === undefined || text === undefined) return undefined;
  // A string's own last byte may be CR. It is a line ending only if the other lines have one too.
  return { oid, value: parseValue(type, type.endsWith('\r') ? text.replace(/\r$/, '') : text) };
}

/** As under snmpd, whatever is not an error word is success. */
export function findSetError(lines: readonly string[]): SetErrorCode | 'commitFailed' | undefined {
  if (isNone(lines[0] ?? '')) return 'notWritable';
  const texts = lines.map((line) => line.trim().toLowerCase());
  return Object.entries(ERROR_WORDS).find(([word]) => texts.some((text) => text.startsWith(word)))?.[1];
}
