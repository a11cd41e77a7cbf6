import { groupBy, obtain } from '../../util/collections.js';
import type { Origin } from '../../util/origin.js';
import { formatContexts, formatFamily, formatLevel } from './format.js';
import { formatSource } from './network.js';
import {
  type AccessRule,
  type CommunityRule,
  type FamilyRule,
  type GroupRule,
  type Principal,
  SecurityModel,
  type Use,
} from './rules.js';
import type { Vacm } from './vacm.js';

/** In all of these, `origin` is absent for what is built in or was made over SNMP. */
export interface GrantedView {
  readonly name: string;
  /** The rule that chose the view. */
  readonly origin: Origin | undefined;
  /** Dotted, with * for any arc. */
  readonly subtrees: readonly {
    readonly oid: string;
    readonly included: boolean;
    readonly origin: Origin | undefined;
  }[];
}

/** A view that includes nothing is left out. */
interface Rights {
  readonly read?: GrantedView;
  readonly write?: GrantedView;
}

export interface CommunityGrant extends Rights {
  readonly kind: 'community';
  /** The line that holds the community. */
  readonly origin: Origin;
  readonly securityName: string;
  readonly sources: readonly string[];
  readonly denies: boolean;
  readonly versions: readonly ('v1' | 'v2c')[];
  readonly context: string;
}

export interface UserGrant extends Rights {
  readonly kind: 'user';
  readonly byCertificate?: boolean;
  /** The rule that puts the user in a group. */
  readonly origin: Origin | undefined;
  readonly securityName: string;
  /** The lowest level that has these rights. */
  readonly level: 'noauth' | 'auth' | 'priv';
  /** A final * stands for any ending. */
  readonly context: string;
}

export type Grant = CommunityGrant | UserGrant;

/** Thousands of grants may share one large view. */
const described = new WeakMap<readonly FamilyRule[], GrantedView['subtrees']>();

/** Communities in the order in which they are tried, then users. */
export function listGrants(communities: readonly CommunityRule[], vacm: Vacm): Grant[] {
  const users = vacm.rules.groups.filter(({ model }) => model === SecurityModel.usm || model === SecurityModel.tsm);
  return [
    ...communities.flatMap((rule) => communityGrants(rule, vacm)),
    ...users.flatMap((user) => userGrants(user, vacm)),
  ];
}

function communityGrants({ origin, securityName, sources, denies, context }: CommunityRule, vacm: Vacm): Grant[] {
  const byAccess = groupBy(['v1', 'v2c'] as const, (version) => {
    const principal: Principal = { securityModel: SecurityModel[version], securityName, securityLevel: 1 };
    const member = denies ? undefined : vacm.groupOf(principal);
    return member && vacm.accessOf(member.group, principal, context);
  });
  const common = {
    kind: 'community',
    origin,
    securityName,
    sources: sources.map(formatSource),
    denies,
    context,
  } as const;
  return [...byAccess].map(([access, versions]) => ({ ...common, versions, ...(access && rightsOf(access, vacm)) }));
}

function userGrants({ origin, securityName, group, model: own }: GroupRule, vacm: Vacm): Grant[] {
  return vacm
    .accessRulesOf(group)
    .filter(({ model }) => model === own || model === SecurityModel.any)
    .map((access) => ({
      kind: 'user',
      ...(own === SecurityModel.tsm && { byCertificate: true }),
      origin,
      securityName,
      level: formatLevel(access.level),
      context: formatContexts(access),
      ...rightsOf(access, vacm),
    }));
}

function rightsOf(access: AccessRule, vacm: Vacm): Rights {
  const read = grantedView(access, 'read', vacm);
  const write = grantedView(access, 'write', vacm);
  return { ...(read && { read }), ...(write && { write }) };
}

function grantedView(access: AccessRule, use: Use, vacm: Vacm): GrantedView | undefined {
  const families = vacm.familiesOf(access[use]);
  const subtrees = obtain(described, families, () =>
    families.some(({ included }) => included)
      ? families.map((family) => ({ oid: formatFamily(family), included: family.included, origin: family.origin }))
      : [],
  );
  return subtrees.length === 0
    ? undefined
    : { name: access[use], origin: access.viewOrigins?.[use] ?? access.origin, subtrees };
}
