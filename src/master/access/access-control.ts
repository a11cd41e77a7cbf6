import type { Oid } from '../../../protocol/oid.js';
import { withoutIndexesOf } from '../../util/collections.js';
import { Communities, type Sender } from './communities.js';
import { explain, type Explanation, type Requester } from './explain.js';
import { type Grant, listGrants } from './grants.js';
import {
  type AccessConfig,
  NO_RULES,
  type Principal,
  type Refusal,
  ROW_KEYS,
  type Use,
  type VacmRules,
} from './rules.js';
import { Vacm } from './vacm.js';
import { EMPTY_VIEW, type View } from './view.js';

/** Who may touch what. Until it is configured, nobody gets in. */
export class AccessControl {
  /** See `AccessConfig.intended`. */
  intended: AccessControl | undefined;
  private config = NO_RULES;
  private managed: VacmRules = NO_RULES;
  private communities = new Communities([]);
  private vacm = new Vacm(NO_RULES);
  /** A poll is many requests by one principal. */
  private last: (Principal & { readonly context: string; readonly use: Use; readonly view: View }) | undefined;

  get configured(): AccessConfig {
    return this.config;
  }

  /** At start and on reload. Rules made over SNMP stay. */
  configure(config: AccessConfig): void {
    this.config = config;
    this.communities = new Communities(config.communities);
    this.intended = config.intended && new AccessControl();
    if (config.intended) this.intended?.configure(config.intended);
    this.rebuild();
  }

  /** Replaces the rules made over SNMP. One that has the index of a configured rule does not count. */
  manage(rules: VacmRules): void {
    this.managed = rules;
    this.rebuild();
  }

  /** RFC 3584 §5.2.1 */
  resolveCommunity(community: Uint8Array, peer: Sender): { securityName: string; context: string } | undefined {
    const rule = this.communities.match(community, peer);
    return rule && !rule.denies ? { securityName: rule.securityName, context: rule.context } : undefined;
  }

  /** RFC 3415 §3.2, steps 2 to 5a. Whether the context exists is for the caller to check. */
  viewFor(principal: Principal, context: string, use: Use): View | Refusal {
    const { securityModel, securityName, securityLevel } = principal;
    const { last } = this;
    if (
      last?.securityName === securityName &&
      last.securityModel === securityModel &&
      last.securityLevel === securityLevel &&
      last.context === context &&
      last.use === use
    )
      return last.view;
    const member = this.vacm.groupOf(principal);
    if (!member) return 'noGroupName';
    const access = this.vacm.accessOf(member.group, principal, context);
    if (!access) return 'noAccessEntry';
    const view = this.vacm.view(access[use]);
    if (view) this.last = { securityModel, securityName, securityLevel, context, use, view };
    // RFC 3413 §3.2 would refuse the request, but managers expect of `none` what snmpd makes of it.
    return view ?? (use === 'notify' ? 'noSuchView' : EMPTY_VIEW);
  }

  /** Whether any access rule names a notify view for the principal. `none` is the customary filler, and no choice. */
  hasChosenNotifyView(principal: Principal): boolean {
    const member = this.vacm.groupOf(principal);
    const rules = member ? this.vacm.accessRulesOf(member.group) : [];
    return rules.some(({ notify, isNotifyImplied }) => !isNotifyImplied && !['', 'none'].includes(notify));
  }

  /** The security name that a community has for a peer. Where that is not settled, every name that it has. */
  namesOf(community: Uint8Array, peer: Sender | undefined): string[] {
    const own = peer && this.resolveCommunity(community, peer);
    const rules = own ? [own] : this.communities.rulesOf(community);
    return [...new Set(rules.map(({ securityName }) => securityName))];
  }

  /** RFC 3584 §5.2.3: a community goes only to a peer that could use it. Without an address, that is nobody. */
  communityFor(securityName: string, context: string, peer: Sender | undefined): Uint8Array | undefined {
    const isWanted = (rule?: { securityName: string; context: string }): boolean =>
      rule?.securityName === securityName && rule.context === context;
    const communities = this.config.communities
      .filter(isWanted)
      .map(({ community }) => Buffer.from(community, 'latin1'));
    return peer && communities.find((community) => isWanted(this.resolveCommunity(community, peer)));
  }

  /** Who may read and write what, as plain data with no secret in it. */
  grants(): Grant[] {
    return listGrants(this.config.communities, this.vacm);
  }

  /** Which rules allow or deny `name`, as plain data with no secret in it. */
  explain(requester: Requester, name: Oid, use: Use): Explanation {
    return explain(this.communities, this.vacm, requester, name, use);
  }

  private rebuild(): void {
    const { config, managed } = this;
    this.intended?.manage(managed);
    this.last = undefined;
    this.vacm = new Vacm({
      groups: [...config.groups, ...withoutIndexesOf(managed.groups, config.groups, ROW_KEYS.groups)],
      access: [...config.access, ...withoutIndexesOf(managed.access, config.access, ROW_KEYS.access)],
      families: [...config.families, ...withoutIndexesOf(managed.families, config.families, ROW_KEYS.families)],
    });
  }
}
