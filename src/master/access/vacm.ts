import { groupBy, obtain } from '../../util/collections.js';
import { FamilyView } from './family-view.js';
import { GroupAccess } from './group-access.js';
import type { AccessRule, FamilyRule, GroupRule, Principal, VacmRules } from './rules.js';

/** One set of rules, indexed for the lookups of RFC 3415 §3.2. */
export class Vacm {
  private readonly groups: Map<string, GroupRule[]>;
  private readonly access = new Map<string, GroupAccess>();
  private readonly families: Map<string, FamilyRule[]>;
  private readonly views = new Map<string, FamilyView>();

  constructor(readonly rules: VacmRules) {
    this.groups = groupBy(rules.groups, (rule) => rule.securityName);
    for (const rule of rules.access) obtain(this.access, rule.group, () => new GroupAccess()).put(rule);
    this.families = groupBy(rules.families, (rule) => rule.view);
  }

  groupOf({ securityModel, securityName }: Principal): GroupRule | undefined {
    return this.groups.get(securityName)?.find((rule) => rule.model === securityModel);
  }

  accessRulesOf(group: string): readonly AccessRule[] {
    return this.access.get(group)?.rules ?? [];
  }

  accessOf(group: string, { securityModel, securityLevel }: Principal, context: string): AccessRule | undefined {
    return this.access.get(group)?.select(securityModel, securityLevel, context);
  }

  familiesOf(view: string): readonly FamilyRule[] {
    return this.families.get(view) ?? [];
  }

  /** Built on first use, so that a reload does not pay for thousands of views at once. */
  view(name: string): FamilyView | undefined {
    const families = this.families.get(name);
    return families && obtain(this.views, name, () => new FamilyView(families));
  }
}
