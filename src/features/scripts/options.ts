import { parseInteger } from '../../config/arguments.js';
import { takeWord } from '../../config/words.js';
import { parseMaxOutput, parseTimeout } from '../../daemon/arguments/run-limits.js';
import { UserError } from '../../util/errors.js';

const MAX_SECONDS = 86_400;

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
