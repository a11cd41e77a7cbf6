import { formatOid } from '../../../../protocol/oid.js';
import { type Report, type Section, SILENT } from '../../../config/section.js';
import { lookUpNames } from '../../../daemon/arguments/mib-names.js';
import type { AccessConfig, FamilyRule, VacmRules } from '../../../master/access/rules.js';
import { obtain } from '../../../util/collections.js';
import { formatOrigin } from '../../../util/origin.js';
import { forEachInSlices } from '../../../util/slices.js';
import type { AccessDraft, FamilyDraft } from './draft.js';
import { atItsWidest, HostSources } from './hosts.js';
import { type AccessLines, accessSection } from './lines.js';
import { judgeLosses, UNHIDDEN } from './losses.js';
import { warnOfIdleRules } from './warnings.js';

export function resolvedAccessSection(report: Report): Section<Promise<AccessConfig>> {
  const section = accessSection(report);
  return { ...section, finish: async () => resolveAccess(await section.finish(), report) };
}

/** Looks up the draft's host names and MIB names. */
async function resolveAccess(lines: AccessLines, report: Report): Promise<AccessConfig> {
  const { draft, intended } = lines;
  const vacm = await resolveVacm(draft, report);
  const meant = intended && {
    ...(await resolveVacm(intended, SILENT)),
    communities: intended.communities.map(atItsWidest),
  };
  if (meant) await judgeLosses(lines, meant, vacm, report);
  const hosts = new HostSources(draft.communities, vacm);
  const config = { ...vacm, communities: await hosts.resolve(report), ...(meant && { intended: meant }) };
  await warnOfIdleRules(config, draft, report);
  return hosts.origins.length > 0 ? { ...config, unresolved: hosts } : config;
}

async function resolveVacm({ groups, access, families }: AccessDraft, report: Report): Promise<VacmRules> {
  return { groups, access, families: await dropRepeats(await resolveFamilies(families, report), report) };
}

async function resolveFamilies(drafts: readonly FamilyDraft[], report: Report): Promise<FamilyRule[]> {
  const names = await lookUpNames(drafts.map(({ subtree }) => subtree).filter((each) => typeof each === 'string'));
  return drafts.flatMap((draft) => {
    const subtree = typeof draft.subtree === 'string' ? names.get(draft.subtree) : draft.subtree;
    if (subtree) return { ...draft, subtree };
    report.error(
      draft.origin!,
      'OID is not a name that the MIBs know; check its letter case, write MODULE::name, or use numbers',
    );
    if (!draft.included) report.fatal(draft.origin!, UNHIDDEN);
    return [];
  });
}

async function dropRepeats(families: readonly FamilyRule[], report: Report): Promise<FamilyRule[]> {
  const firsts = new Map<string, FamilyRule>();
  await forEachInSlices(families, (family) => {
    const first = obtain(firsts, `${formatOid(family.subtree)} ${family.mask.join(':')} ${family.view}`, () => family);
    if (first.included === family.included) return;
    const where = first.origin ? formatOrigin(first.origin) : 'the built-in view';
    report.warn(
      family.origin!,
      `this line has no effect: ${where} says the opposite of the same subtree; keep one of the two`,
    );
  });
  return [...firsts.values()];
}
