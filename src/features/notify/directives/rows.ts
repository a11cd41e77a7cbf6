import type { Directive, Report } from '../../../config/section.js';
import { SnmpdFields } from '../../../daemon/takeover/snmpd-fields.js';
import type { Tables } from '../../../state/managed-rows.js';
import { errorMessage } from '../../../util/errors.js';
import type { NotifyRules, TargetRules } from '../rules.js';
import { readRow, ROW_LINES } from '../takeover.js';

const UNFILTERED = 'without the line, a target could get notifications that it is meant to filter out';

/** Lines in the form of snmpd's persistent file, which snmpd takes in snmpd.conf too. */
export function resolveRows(
  lines: readonly Directive[],
  skipped: readonly Directive[],
  report: Report,
): Tables<TargetRules & NotifyRules> {
  const lost = [...skipped];
  const rowsOf = <Rule>([token, read]: readonly [string, (fields: SnmpdFields) => Rule]): Rule[] =>
    lines
      .filter(({ name }) => name.toLowerCase() === token.toLowerCase())
      .flatMap((line) => {
        try {
          const { rule, status } = readRow(token, line.rest, read);
          if (status === 'active') return [rule];
          report.warn(line.origin, 'this line has no effect, as its last number does not say active (1)');
        } catch (error) {
          report.error(line.origin, `${token}: ${errorMessage(error)}`);
          lost.push(line);
        }
        return [];
      });
  const rows = {
    addresses: rowsOf(ROW_LINES.addresses),
    params: rowsOf(ROW_LINES.params),
    selectors: rowsOf(ROW_LINES.selectors),
    profiles: rowsOf(ROW_LINES.profiles),
    filters: rowsOf(ROW_LINES.filters),
  };
  for (const { name, origin } of lost) if (/filter/i.test(name)) report.fatal(origin, UNFILTERED);
  return rows;
}
