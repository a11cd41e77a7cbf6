import type { Oid } from '../../../protocol/oid.js';
import type { SecurityLevel } from '../../../protocol/snmp/v3-message.js';
import type { Origin } from '../../util/origin.js';

/** RFC 3411 §5. We do not speak the last, so its rules match nobody. */
export const SecurityModel = { any: 0, v1: 1, v2c: 2, usm: 3, tsm: 4, ksm: 2066432 } as const;

export const USES = ['read', 'write', 'notify'] as const;
export type Use = (typeof USES)[number];

export interface Principal {
  readonly securityModel: number;
  readonly securityName: string;
  readonly securityLevel: SecurityLevel;
}

export type AddressFamily = 'ipv4' | 'ipv6';

export interface Network {
  readonly family: AddressFamily;
  readonly address: bigint;
  readonly mask: bigint;
}

/** Without a path, any Unix socket. */
export type Source = Network | { readonly family: 'unix'; readonly path?: string };

/** RFC 3584 §5.2.1 */
export interface CommunityRule {
  readonly origin: Origin;
  /** One character for each octet. */
  readonly community: string;
  readonly sources: readonly Source[];
  readonly denies: boolean;
  readonly securityName: string;
  readonly context: string;
}

interface Rule {
  /** Absent from built-in rules and those made over SNMP. */
  readonly origin?: Origin;
}

export interface GroupRule extends Rule {
  readonly model: number;
  readonly securityName: string;
  readonly group: string;
}

export interface AccessRule extends Rule, Readonly<Record<Use, string>> {
  readonly group: string;
  readonly context: string;
  readonly match: 'exact' | 'prefix';
  readonly model: number;
  readonly level: SecurityLevel;
  /** The notify view is just the read view of a line such as rouser, which says nothing of notifications. */
  readonly isNotifyImplied?: boolean;
  /** For views that another line than `origin` chose. */
  readonly viewOrigins?: Readonly<Partial<Record<Use, Origin>>>;
}

export interface FamilyRule extends Rule {
  readonly view: string;
  readonly subtree: Oid;
  /** Octets. A zero bit makes its arc a wildcard; missing bits are ones. */
  readonly mask: readonly number[];
  readonly included: boolean;
}

export interface RuleOf {
  groups: GroupRule;
  access: AccessRule;
  families: FamilyRule;
}

export type Table = keyof RuleOf;

/** The tables of RFC 3415. */
export type VacmRules = { readonly [T in Table]: readonly RuleOf[T][] };

export interface AccessConfig extends VacmRules {
  readonly communities: readonly CommunityRule[];
  /** Present when some of them name a host that did not resolve. */
  readonly unresolved?: UnresolvedSources;
  /** Present when lines were skipped: the rules with our best reading of those. They may only ever refuse. */
  readonly intended?: AccessConfig;
}

export interface UnresolvedSources {
  /** The lines that still wait. */
  readonly origins: readonly Origin[];
  /** Tries each name once more, and gives all community rules anew whenever one resolves. */
  retry(): AsyncIterable<readonly CommunityRule[]>;
}

export const NO_RULES: AccessConfig = { communities: [], groups: [], access: [], families: [] };

export type Refusal = 'noGroupName' | 'noAccessEntry' | 'noSuchView';

/** Equal for rules that have the same index in their table. */
export const ROW_KEYS: { readonly [T in Table]: (rule: RuleOf[T]) => string } = {
  groups: (rule) => `${rule.model} ${rule.securityName}`,
  access: (rule) => JSON.stringify([rule.group, rule.context, rule.model, rule.level]),
  families: (rule) => `${rule.subtree.join('.')} ${rule.view}`,
};

export function isWildcard(mask: readonly number[], depth: number): boolean {
  return ((mask[depth >> 3] ?? 0xff) & (0x80 >> (depth & 7))) === 0;
}
