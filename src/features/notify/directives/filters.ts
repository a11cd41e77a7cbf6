import type { Oid } from '../../../../protocol/oid.js';
import type { Directive, Report } from '../../../config/section.js';
import { splitWords } from '../../../config/words.js';
import { AccessWords } from '../../../daemon/arguments/access-words.js';
import { lookUpNames } from '../../../daemon/arguments/mib-names.js';
import { guessIncluded, roughWords } from '../../../daemon/arguments/rough-words.js';
import type { FamilyRule } from '../../../master/access/rules.js';
import type { Origin } from '../../../util/origin.js';

const USAGE = 'NAME OID MASK included|excluded';
const TYPES = { included: true, excluded: false };

export interface FilterLine extends Omit<FamilyRule, 'subtree'> {
  readonly origin: Origin;
  readonly subtree: Oid | string;
}

/** Takes the order of snmpd.conf(5), and also that of a view line. */
export function parseFilter(directive: Directive, report: Report): FilterLine {
  const words = new AccessWords(directive, USAGE, report);
  const view = words.name('NAME');
  const isLikeView = Object.hasOwn(TYPES, words.peek()?.toLowerCase() ?? '');
  const early = isLikeView ? words.choice('TYPE', TYPES) : undefined;
  const subtree = words.subtree();
  const mask = words.mask(isLikeView ? undefined : Math.max(splitWords(directive.rest).length - 3, 0));
  const included = early ?? words.choice('TYPE', TYPES);
  // snmpd.conf(5) writes 0x00 for no mask, although as a mask it would make eight arcs wildcards.
  return { origin: directive.origin, view, subtree, mask: mask.length === 1 && mask[0] === 0 ? [] : mask, included };
}

/** `skipped` are the lines that could not be parsed. */
export async function resolveFilters(
  lines: readonly FilterLine[],
  skipped: readonly Directive[],
  report: Report,
): Promise<FamilyRule[]> {
  const oids = await lookUpNames(lines.flatMap(({ subtree }) => (typeof subtree === 'string' ? subtree : [])));
  const lost = skipped.map(({ origin, rest }) => {
    const [view = '', ...others] = roughWords(rest);
    return { origin, view, included: guessIncluded(others) === true };
  });
  const filters = lines.flatMap((line) => {
    const subtree = typeof line.subtree === 'string' ? oids.get(line.subtree) : line.subtree;
    if (subtree) return { ...line, subtree };
    report.error(line.origin, 'OID is not a known name; write it in numbers');
    lost.push(line);
    return [];
  });
  // A profile with no lines lets everything pass.
  const profiles = new Set(filters.map(({ view }) => view));
  for (const { origin, view, included } of lost) {
    if (!included || !profiles.has(view))
      report.fatal(origin, 'without the line, notifications that it holds back would be sent');
  }
  return filters;
}
