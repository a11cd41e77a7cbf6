import type { Report } from '../../../config/section.js';
import { Communities } from '../../../master/access/communities.js';
import type { AccessConfig } from '../../../master/access/rules.js';
import { formatOrigin } from '../../../util/origin.js';
import { forEachInSlices } from '../../../util/slices.js';
import type { AccessDraft } from './draft.js';

/** Lines that are valid and do not do what they seem to. */
export async function warnOfIdleRules(config: AccessConfig, draft: AccessDraft, report: Report): Promise<void> {
  await warnOfHiddenCommunities(config, report);
  warnOfUndefinedViews(draft, report);
}

function warnOfHiddenCommunities({ communities: rules }: AccessConfig, report: Report): Promise<void> {
  const communities = new Communities(rules);
  return forEachInSlices(rules, (rule) => {
    const earlier = communities.hiderOf(rule);
    if (!earlier) return;
    const cause = `${formatOrigin(earlier.origin)} has the same community and covers these senders, and the first match decides`;
    report.warn(rule.origin, `this line has no effect: ${cause}; move it above that line, or remove it`);
  });
}

function warnOfUndefinedViews({ access, families }: AccessDraft, report: Report): void {
  // "none" is the customary name for a view that is left undefined on purpose.
  const known = new Set(['', 'none', ...families.map(({ view }) => view)]);
  for (const rule of access) {
    const use = (['read', 'write'] as const).find((each) => !known.has(rule[each]) && !rule.viewOrigins?.[each]);
    if (use)
      report.warn(
        rule.origin!,
        `no view line defines the ${use} view, so it shows nothing; check its spelling and letter case`,
      );
  }
}
