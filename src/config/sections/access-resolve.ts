import { lookup } from 'node:dns/promises';
import { formatOid } from '../../../protocol/oid.js';
import { familyOf } from '../../access/network.js';
import type { AccessConfig, CommunityRule, FamilyRule, Source } from '../../access/rules.js';
import { obtain } from '../../util/collections.js';
import { errorCode, errorMessage, UserError } from '../../util/errors.js';
import { forEachInSlices } from '../../util/slices.js';
import { formatOrigin, type Report, type Section } from '../section.js';
import { accessSection } from './access.js';
import type { AccessDraft, CommunityDraft, FamilyDraft } from './access-draft.js';
import { lookUpNames } from './access-names.js';
import { networkOf, type HostSource } from './access-source.js';
import { warnOfIdleRules } from './access-warnings.js';

export function resolvedAccessSection(report: Report): Section<Promise<AccessConfig>> {
  const section = accessSection(report);
  return { directives: section.directives, finish: async () => resolveAccess(await section.finish(), report) };
}

/** Looks up the draft's host names and MIB names. Once it has reported an error, its result must not be used. */
async function resolveAccess(draft: AccessDraft, report: Report): Promise<AccessConfig> {
  const communities = await resolveCommunities(draft.communities, report);
  const config = {
    ...draft,
    communities,
    families: await dropRepeats(await resolveFamilies(draft.families, report), report),
  };
  await warnOfIdleRules(config, report);
  return config;
}

/** One at a time: a lookup holds one of the few pool threads that file access needs too. */
async function resolveCommunities(drafts: readonly CommunityDraft[], report: Report): Promise<CommunityRule[]> {
  const lookups = new Map<string, Promise<string[]>>();
  const resolve = async (source: HostSource): Promise<Source[]> =>
    networksOf(source, await obtain(lookups, source.host, () => addressesOf(source.host)));
  const rules: CommunityRule[] = [];
  await forEachInSlices(drafts, async ({ sources, ...rule }) => {
    try {
      rules.push({ ...rule, sources: 'host' in sources ? await resolve(sources) : sources });
    } catch (error) {
      report.error(rule.origin, errorMessage(error));
    }
  });
  return rules;
}

async function addressesOf(host: string): Promise<string[]> {
  try {
    return (await lookup(host, { all: true })).map(({ address }) => address);
  } catch (error) {
    throw new UserError(
      `the host name in SOURCE cannot be resolved (${errorCode(error)}); correct it, or write its address`,
    );
  }
}

function networksOf({ families, mask }: HostSource, addresses: readonly string[]): Source[] {
  const usable = addresses.filter((address) => families.includes(familyOf(address)!));
  if (usable.length > 0) return usable.map((address) => networkOf(address, mask));
  throw new UserError(
    `the host in SOURCE has no ${families[0] === 'ipv4' ? 'IPv4' : 'IPv6'} address; correct it, or remove the line`,
  );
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
