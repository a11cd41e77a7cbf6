import { parseInteger } from '../../config/arguments.js';
import { takeWord } from '../../config/words.js';
import { UserError } from '../../util/errors.js';

const MAX_SECONDS = 86_400;
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

export interface ScriptOptions {
  readonly timeoutMs?: number;
  readonly maxOutputBytes?: number;
  readonly user?: string;
  readonly cacheSeconds?: number;
  readonly refreshSeconds?: number;
  readonly execType?: string;
  readonly priority?: number;
  readonly setStrings?: 'string' | 'octet';
}

const OPTIONS = {
  timeout: (text) => ({ timeoutMs: parseTimeout(text, '-timeout') }),
  maxOutput: (text) => ({ maxOutputBytes: parseMaxOutput(text, '-maxOutput') }),
  user: (user) => ({ user }),
  cacheTime: (text) => ({ cacheSeconds: parseInteger(text, '-cacheTime', -1, 2 ** 31 - 1) }),
  refresh: (text) => ({ refreshSeconds: parseInteger(text, '-refresh', 1, MAX_SECONDS) }),
  execType: (text) => ({ execType: text }),
  setStrings(text) {
    const word = text.toLowerCase();
    if (word !== 'string' && word !== 'octet') throw new UserError('-setStrings is string or octet');
    return { setStrings: word };
  },
  // AgentX has no priority 0.
  p: (text) => ({ priority: Math.max(parseInteger(text, '-p', 0, 255), 1) }),
} satisfies Record<string, (text: string) => ScriptOptions>;

export type OptionName = keyof typeof OPTIONS;

/** The options at the start of a line, in any order, and what follows them. */
export function takeOptions(line: string, allowed: readonly OptionName[]): { options: ScriptOptions; rest: string } {
  let options: ScriptOptions = {};
  let rest = line;
  while (rest.startsWith('-')) {
    const flag = takeWord(rest.replace(/^-p(?=\d)/, '-p '))!;
    const name = allowed.find((known) => known.toLowerCase() === flag.word.replace(/^--?/, '').toLowerCase());
    if (!name) throw new UserError(`unknown option; this line takes ${allowed.map((known) => `-${known}`).join(', ')}`);
    const value = takeWord(flag.rest);
    if (!value?.word) throw new UserError(`-${name} needs a value`);
    options = { ...options, ...OPTIONS[name](value.word) };
    rest = value.rest;
  }
  return { options, rest };
}

export function parseTimeout(text: string, what: string): number {
  const timeoutMs = /^\d*\.?\d+$/.test(text) ? Math.round(Number(text) * 1000) : 0;
  if (timeoutMs > 0 && timeoutMs <= MAX_SECONDS * 1000) return timeoutMs;
  throw new UserError(`${what} takes seconds above 0 and up to ${MAX_SECONDS}, such as 5 or 0.5`);
}

export function parseMaxOutput(text: string, what: string): number {
  return parseInteger(text, `${what}, in bytes,`, 1, MAX_OUTPUT_BYTES);
}
