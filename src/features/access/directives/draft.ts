import type { Oid } from '../../../../protocol/oid.js';
import type { Report } from '../../../config/section.js';
import type { SourceSpec } from '../../../daemon/arguments/access-source.js';
import { GroupAccess } from '../../../master/access/group-access.js';
import {
  type AccessRule,
  type CommunityRule,
  type FamilyRule,
  type GroupRule,
  ROW_KEYS,
  SecurityModel,
  type Use,
  USES,
} from '../../../master/access/rules.js';
import { obtain } from '../../../util/collections.js';
import { formatOrigin, type Origin } from '../../../util/origin.js';

export type CommunityDraft = Omit<CommunityRule, keyof SourceSpec> & SourceSpec;
/** A subtree that is still text holds a name from a MIB. */
export type FamilyDraft = Omit<FamilyRule, 'subtree'> & { readonly subtree: Oid | string };

/** The access rules with host names and MIB names as typed. `resolveAccess` turns it into an `AccessConfig`. */
export interface AccessDraft {
  readonly communities: readonly CommunityDraft[];
  readonly groups: readonly GroupRule[];
  readonly access: readonly AccessRule[];
  readonly families: readonly FamilyDraft[];
}

/** What a line adds. It runs once all lines are read, so that generated names can avoid the typed ones. */
export type Step = (draft: DraftBuilder) => void;

/** Whom an access rule is for. */
export type Grantee = Omit<AccessRule, Use> & { readonly origin: Origin };

/** snmpd's two built-in views. */
export const ALL = '_all_';
export const NONE = '_none_';

const BUILT_IN_FAMILIES = [ALL, NONE].flatMap((view) =>
  [0, 1, 2].map((arc) => ({ view, subtree: [arc], mask: [], included: view === ALL })),
);

/** Collects rules in the order of their lines, and settles repeats as snmpd does. */
export class DraftBuilder {
  readonly communities: CommunityDraft[] = [];
  readonly families: FamilyDraft[] = [...BUILT_IN_FAMILIES];
  private readonly groups = new Map<string, GroupRule>();
  private readonly membersInAnyModel = new Set<string>();
  private readonly access = new Map<string, GroupAccess>();
  private readonly ownGroups = new Map<string, string>();
  private readonly takenNames: Set<string>;

  /** `typedNames` are the names that the configuration itself uses. */
  constructor(
    private readonly report: Report,
    typedNames: Iterable<string>,
  ) {
    this.takenNames = new Set(typedNames);
  }

  /** A name for what a shorthand line creates, shared with nothing else. */
  freshName(wanted: string): string {
    let name = wanted;
    for (let n = this.takenNames.size; this.takenNames.has(name); n++) name = `${wanted.slice(0, 24)}-${n}`;
    this.takenNames.add(name);
    return name;
  }

  /** The group that all shorthand lines about this user share. */
  ownGroupOf(user: string): string {
    return obtain(this.ownGroups, user, () => this.freshName(`grp${user.replace(/\W/g, '_').slice(0, 28)}`));
  }

  /** As in snmpd, a line for any model beats those for one, wherever it stands. */
  addMember(origin: Origin, group: string, model: number, securityName: string): void {
    const { any, v1, v2c, usm } = SecurityModel;
    const overrules = model === any && !this.membersInAnyModel.has(securityName);
    if (overrules) this.membersInAnyModel.add(securityName);
    for (const each of model === any ? [v1, v2c, usm] : [model]) {
      const rule = { origin, group, model: each, securityName };
      const first = obtain(this.groups, ROW_KEYS.groups(rule), () => rule);
      if (first.group === group) continue;
      const [winner, loser] = overrules ? [rule, first] : [first, rule];
      this.groups.set(ROW_KEYS.groups(rule), winner);
      this.warnOverruled(loser.origin!, winner, 'already puts this name in a group, and it can be in only one');
    }
  }

  addAccess(rule: AccessRule & Grantee): void {
    const rules = this.rulesOf(rule.group);
    const first = rules.twinOf(rule);
    if (!first) rules.put(rule);
    else if (USES.some((use) => first[use] !== rule[use])) {
      this.warnOverruled(rule.origin, first, 'already sets the access for this name, level and context');
    }
  }

  /** Sets the view for some uses, and keeps for the others what earlier lines gave the grantee. */
  amendAccess(grantee: Grantee, uses: readonly Use[], view: string): void {
    if (uses.length === 0) return;
    const rules = this.rulesOf(grantee.group);
    const earlier = rules.twinOf(grantee) ?? rules.select(grantee.model, grantee.level, grantee.context, grantee.match);
    const views = { read: '', write: '', notify: '' };
    const viewOrigins: Partial<Record<Use, Origin>> = {};
    for (const use of USES) {
      if (uses.includes(use)) views[use] = view;
      else if (earlier) {
        views[use] = earlier[use];
        viewOrigins[use] = earlier.viewOrigins?.[use] ?? earlier.origin!;
      }
    }
    const isNotifyImplied = earlier?.isNotifyImplied && !uses.includes('notify');
    rules.put({ ...grantee, ...views, viewOrigins, isNotifyImplied });
  }

  finish(): AccessDraft {
    const { communities, families } = this;
    return {
      communities,
      families,
      groups: [...this.groups.values()],
      access: [...this.access.values()].flatMap(({ rules }) => rules),
    };
  }

  private rulesOf(group: string): GroupAccess {
    return obtain(this.access, group, () => new GroupAccess());
  }

  private warnOverruled(origin: Origin, first: GroupRule | AccessRule, reason: string): void {
    this.report.warn(origin, `this line has no effect: ${formatOrigin(first.origin!)} ${reason}; keep one of the two`);
  }
}
