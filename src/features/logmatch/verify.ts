import { translatePattern } from '../../../subagents/logmatch/posix-pattern.js';
import type { Report } from '../../config/section.js';
import { errorMessage } from '../../util/errors.js';
import type { Config } from './config.js';

/** A line with a faulty pattern keeps its row, as under snmpd, or those after it would get other indexes. */
export function verifyPatterns({ logMatches }: Config, report: Report): void {
  for (const { origin, pattern } of logMatches) {
    try {
      translatePattern(pattern);
    } catch (error) {
      report.error(
        origin,
        `the pattern is no extended regular expression (${errorMessage(error)}), so its row counts nothing`,
      );
      continue;
    }
    if (/^(["']).*\1$/.test(pattern))
      report.warn(origin, 'the quotes are part of the pattern, as under snmpd; remove them unless the log has them');
    else if (/(^|[^\\])\\d/.test(pattern))
      report.warn(origin, '\\d matches a "d", as under snmpd; for a digit write [0-9]');
  }
}
