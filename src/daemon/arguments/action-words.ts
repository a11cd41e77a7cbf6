/** What the lines of monitors and schedules have in common. */
import { formatOid, type Oid } from '../../../protocol/oid.js';
import { parseAsInC } from '../../config/arguments.js';
import type { Directive, Report } from '../../config/section.js';
import { splitWords } from '../../config/words.js';
import { UserError } from '../../util/errors.js';
import { oidFinder } from './oids.js';

const MAX_INTEGER32 = 2 ** 31 - 1;
const UNIT_SECONDS: Readonly<Record<string, number>> = { '': 1, s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

/** Turns the OIDs of a line, which are looked up for all lines at once, into what the line means. */
export interface Draft<T> {
  readonly oids: readonly string[];
  finish(find: (text: string) => string): T;
}

/** Reports the lines that cannot be read, and leaves them out. */
export async function readLines<T>(
  lines: readonly Directive[],
  report: Report,
  parse: (line: Directive, words: string[]) => Draft<T>,
): Promise<T[]> {
  const attempt = <R>({ origin }: Directive, work: () => R): R[] => {
    try {
      return [work()];
    } catch (error) {
      if (!(error instanceof UserError || error instanceof RangeError)) throw error;
      report.error(origin, error.message);
      return [];
    }
  };
  const drafts = lines.flatMap((line) => attempt(line, () => ({ line, draft: parse(line, splitWords(line.rest)) })));
  const find: (text: string) => Oid = await oidFinder(drafts.flatMap(({ draft }) => draft.oids));
  return drafts.flatMap(({ line, draft }) => attempt(line, () => draft.finish((text) => formatOid(find(text)))));
}

export function parseSeconds(text = ''): number {
  const [, count, unit = ''] = /^(\d+)([smhdw]?)$/i.exec(text) ?? [];
  const seconds = Number(count) * UNIT_SECONDS[unit.toLowerCase()]!;
  if (seconds >= 1 && seconds <= MAX_INTEGER32) return seconds;
  throw new UserError('the interval must be at least one second, written like 30, 30s, 5m, 2h, 1d or 1w');
}

export function parseInteger32(text = ''): number {
  const value = parseAsInC(text);
  if (value !== undefined && value >= -MAX_INTEGER32 - 1 && value <= MAX_INTEGER32) return Number(value);
  throw new UserError(`a value must be a whole number from ${-MAX_INTEGER32 - 1} to ${MAX_INTEGER32}`);
}

/** `OID = VALUE`, where snmpd does without the sign. */
export function parseAssignment(words: readonly string[], usage: string): { oid: string; value: string } {
  const [oid, value, ...extra] = words.length === 1 ? words[0]!.split('=') : words.filter((word) => word !== '=');
  if (!oid || value === undefined || extra.length > 0) throw new UserError(usage);
  return { oid, value };
}
