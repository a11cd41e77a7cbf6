/** Whether one set of rights exceeds another. Where that is hard to tell, the answer is yes. */

import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../util/collections.js';
import { type CommunityRule, type FamilyRule, isWildcard, type Principal, SecurityModel } from './rules.js';
import type { AccessRule, Source } from './rules.js';
import type { Vacm } from './vacm.js';

type Families = readonly FamilyRule[];

export function accessFor(vacm: Vacm, principal: Principal, context: string): AccessRule | undefined {
  const member = vacm.groupOf(principal);
  return member && vacm.accessOf(member.group, principal, context);
}

/** The read view and the write view. */
export function viewsOf(vacm: Vacm, access: AccessRule | undefined): Families[] {
  return (['read', 'write'] as const).map((use) => (access ? vacm.familiesOf(access[use]) : []));
}

export function showsMore(views: readonly Families[], limits: readonly Families[]): boolean {
  return views.some((view, at) => !isWithin(view, limits[at] ?? []));
}

/** For each missing rule, the later ones that would take some of its senders and give them more than it does. */
export function* widerSuccessors(
  rules: readonly CommunityRule[],
  isMissing: (rule: CommunityRule) => boolean,
  vacm: Vacm,
): Generator<[missing: CommunityRule, wider: CommunityRule[]], void> {
  for (const own of groupBy(rules, ({ community }) => community).values()) {
    if (!own.some(isMissing)) continue;
    const present = own.flatMap((rule, at) => (isMissing(rule) ? [] : { rule, at, views: communityViews(rule, vacm) }));
    for (const [position, missing] of own.entries()) {
      if (!isMissing(missing)) continue;
      const limits = communityViews(missing, vacm);
      const wider = present.filter(
        ({ rule, at, views }) =>
          at > position &&
          rule.sources.some((a) => missing.sources.some((b) => overlap(a, b))) &&
          showsMore(views, rule.context === missing.context ? limits : []),
      );
      yield [missing, wider.map(({ rule }) => rule)];
    }
  }
}

function communityViews({ securityName, context, denies }: CommunityRule, vacm: Vacm): Families[] {
  if (denies) return [];
  return [SecurityModel.v1, SecurityModel.v2c].flatMap((securityModel) =>
    viewsOf(vacm, accessFor(vacm, { securityModel, securityName, securityLevel: 1 }, context)),
  );
}

function overlap(a: Source, b: Source): boolean {
  if (a.family === 'unix' && b.family === 'unix') return (a.path ?? b.path) === (b.path ?? a.path);
  if (a.family === 'unix' || b.family === 'unix') return false;
  return a.family === b.family && ((a.address ^ b.address) & a.mask & b.mask) === 0n;
}

function isWithin(view: Families, limit: Families): boolean {
  if (view === limit) return true;
  // Nothing is served under .0 and .2, so `view all included .1` is as wide as the built-in view.
  const shown = view.filter(({ included, subtree, origin }) => included && (origin || subtree[0] === 1));
  if (limit.every(({ included }) => included))
    return shown.every((inner) => limit.some((outer) => contains(outer, inner)));
  const shape = (families: Families): unknown =>
    families.map(({ subtree, mask, included }) => [subtree, mask, included]);
  return shown.length === 0 || isDeepStrictEqual(shape(view), shape(limit));
}

function contains(outer: FamilyRule, inner: FamilyRule): boolean {
  return (
    outer.subtree.length <= inner.subtree.length &&
    outer.subtree.every(
      (arc, depth) => isWildcard(outer.mask, depth) || (arc === inner.subtree[depth] && !isWildcard(inner.mask, depth)),
    )
  );
}
