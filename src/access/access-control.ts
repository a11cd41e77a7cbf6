import { Communities, type Sender } from './communities.js';
import { NO_RULES, type AccessConfig, type Principal, type Use } from './rules.js';
import { Vacm } from './vacm.js';
import type { View } from './view.js';

export type Refusal = 'noGroupName' | 'noAccessEntry' | 'noSuchView';

/** Who may touch what. Until it is configured, nobody gets in. */
export class AccessControl {
  private communities = new Communities([]);
  private vacm = new Vacm(NO_RULES);

  /** Takes what `resolveAccess` made of the configuration's access section. */
  configure(config: AccessConfig): void {
    this.communities = new Communities(config.communities);
    this.vacm = new Vacm(config);
  }

  /** RFC 3584 §5.2.1 */
  resolveCommunity(community: Uint8Array, peer: Sender): { securityName: string; context: string } | undefined {
    const rule = this.communities.match(community, peer);
    return rule && !rule.denies ? { securityName: rule.securityName, context: rule.context } : undefined;
  }

  /** RFC 3415 §3.2, steps 2 to 5a. Whether the context exists is for the caller to check. */
  viewFor(principal: Principal, context: string, use: Use): View | Refusal {
    const member = this.vacm.groupOf(principal);
    if (!member) return 'noGroupName';
    const access = this.vacm.accessOf(member.group, principal, context);
    if (!access) return 'noAccessEntry';
    return this.vacm.view(access[use]) ?? 'noSuchView';
  }
}
