import { parseInteger } from '../../../config/arguments.js';
import type { Directive, Report } from '../../../config/section.js';
import { splitWords } from '../../../config/words.js';
import { UserError } from '../../../util/errors.js';

const MAX_LINES_OF_A_KIND = 5000;

export function addRow<T>(list: T[], { name }: Directive, item: T): void {
  if (list.length >= MAX_LINES_OF_A_KIND)
    throw new UserError(`there are over ${MAX_LINES_OF_A_KIND} ${name} lines; remove some`);
  list.push(item);
}

/** snmpd passes over trailing words and units in silence. A file that it took must still load, so the rest only warn. */

export function wordsOf(directive: Directive, usage: string, most: number, report: Report): [string, ...string[]] {
  const { name, rest, origin } = directive;
  const [first, ...others] = splitWords(rest);
  if (!first) throw new UserError(`write ${name} ${usage}`);
  if (others.length >= most) {
    report.warn(origin, `"${others.slice(most - 1).join(' ')}" is ignored; write ${name} ${usage}`);
  }
  return [first, ...others.slice(0, most - 1)];
}

export function parseAmount(text: string, what: string, { name, origin }: Directive, report: Report, min = 0): number {
  const digits = /^[+-]?\d+/.exec(text)?.[0];
  if (digits === undefined) {
    // The row stays, as under snmpd, or those after it would get other indexes.
    report.error(
      origin,
      `a word stands where ${what} belongs, and is read as 0; write a number, and one ${name} a line`,
    );
    return 0;
  }
  const amount = parseInteger(digits, what, min, 2 ** 31 - 1);
  if (digits !== text) report.warn(origin, `"${text}" is read as ${amount}; write ${what} as a plain whole number`);
  return amount;
}
