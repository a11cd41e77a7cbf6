import { onlyWord, parseInteger } from '../../config/arguments.js';
import type { Section } from '../../config/section.js';
import { UserError } from '../../util/errors.js';

const MAX_SECONDS = 86_400;
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

/** For programs whose lines do not give their own. */
export interface DefaultLimits {
  readonly timeoutMs: number;
  readonly maxOutputBytes: number;
}

/** Each feature that runs programs reads these lines for itself. */
export function runLimitsSection(): Section<DefaultLimits> {
  const limits = { timeoutMs: 30_000, maxOutputBytes: 1024 * 1024 };
  return {
    directives: {
      scriptTimeout: (line) => (limits.timeoutMs = parseTimeout(onlyWord(line, 'seconds'), line.name)),
      scriptMaxOutput: (line) => (limits.maxOutputBytes = parseMaxOutput(onlyWord(line, 'bytes'), line.name)),
    },
    finish: () => limits,
  };
}

export function parseTimeout(text: string, what: string): number {
  const timeoutMs = /^\d*\.?\d+$/.test(text) ? Math.round(Number(text) * 1000) : 0;
  if (timeoutMs > 0 && timeoutMs <= MAX_SECONDS * 1000) return timeoutMs;
  throw new UserError(`${what} takes seconds above 0 and up to ${MAX_SECONDS}, such as 5 or 0.5`);
}

export function parseMaxOutput(text: string, what: string): number {
  return parseInteger(text, `${what}, in bytes,`, 1, MAX_OUTPUT_BYTES);
}
