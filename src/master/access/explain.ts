import type { Oid } from '../../../protocol/oid.js';
import type { SecurityLevel } from '../../../protocol/snmp/v3-message.js';
import type { Origin } from '../../util/origin.js';
import type { Communities, Sender } from './communities.js';
import { formatContexts, formatFamily, formatLevel, formatModel } from './format.js';
import { familyOf, formatSource } from './network.js';
import { type Principal, type Refusal, SecurityModel, type Use } from './rules.js';
import type { Vacm } from './vacm.js';

export type Requester =
  | { readonly user: string; readonly level: SecurityLevel; readonly context: string; readonly model?: number }
  /** `from` is an IP address, or the path of a Unix socket. */
  | { readonly community: string; readonly from: string; readonly version: 'v1' | 'v2c' };

export interface Step {
  /** Absent where no rule applies, or the rule is built in or was made over SNMP. */
  readonly origin?: Origin | undefined;
  readonly text: string;
}

export interface Explanation {
  readonly verdict: 'allowed' | 'unknownCommunity' | 'deniedSource' | Refusal | 'notInView';
  /** The context that the request is in; absent for a community that is refused. */
  readonly context?: string;
  /** The rules that were followed, in order. The last step decides. */
  readonly steps: readonly Step[];
}

export function explain(communities: Communities, vacm: Vacm, requester: Requester, name: Oid, use: Use): Explanation {
  if ('user' in requester) {
    const { user, level, context, model = SecurityModel.usm } = requester;
    const principal: Principal = { securityModel: model, securityName: user, securityLevel: level };
    return { context, ...explainVacm(vacm, principal, context, name, use) };
  }
  const { community, from, version } = requester;
  const sender: Sender = { transport: familyOf(from) ? 'udp' : 'unix', address: from };
  const rule = communities.match(Buffer.from(community), sender);
  if (!rule) return { verdict: 'unknownCommunity', steps: explainUnknown(communities, community, from) };
  const { origin, securityName, context } = rule;
  if (rule.denies) return { verdict: 'deniedSource', steps: [{ origin, text: `denies the community from ${from}` }] };
  const principal: Principal = { securityModel: SecurityModel[version], securityName, securityLevel: 1 };
  const { verdict, steps } = explainVacm(vacm, principal, context, name, use);
  return {
    verdict,
    context,
    steps: [{ origin, text: `accepts the community from ${from} as "${securityName}"` }, ...steps],
  };
}

function explainUnknown(communities: Communities, community: string, from: string): Step[] {
  const others = communities
    .rulesOf(Buffer.from(community))
    .filter(({ denies }) => !denies)
    .map(({ origin, sources }) => ({
      origin,
      text: `accepts the community only from ${sources.map(formatSource).join(', ') || 'a host that does not resolve yet'}`,
    }));
  return [...others, { text: `no line accepts the community from ${from}` }];
}

function explainVacm(vacm: Vacm, principal: Principal, context: string, name: Oid, use: Use): Explanation {
  const steps: Step[] = [];
  const conclude = (verdict: Explanation['verdict'], text: string, origin?: Origin): Explanation => ({
    verdict,
    steps: [...steps, { origin, text }],
  });
  const model = formatModel(principal.securityModel);

  const member = vacm.groupOf(principal);
  if (!member) return conclude('noGroupName', `no rule puts "${principal.securityName}" in a group for ${model}`);
  const { group } = member;
  steps.push({ origin: member.origin, text: `puts "${principal.securityName}" in group "${group}"` });

  const access = vacm.accessOf(group, principal, context);
  if (!access) {
    for (const rule of vacm.accessRulesOf(group)) {
      const needs = `model ${formatModel(rule.model)}, level ${formatLevel(rule.level)} and context "${formatContexts(rule)}"`;
      steps.push({ origin: rule.origin, text: `does not apply, as it is for ${needs}` });
    }
    const level = formatLevel(principal.securityLevel);
    return conclude(
      'noAccessEntry',
      `no rule gives group "${group}" access with ${model} at level ${level} in context "${context}"`,
    );
  }

  const viewName = access[use];
  const origin = access.viewOrigins?.[use] ?? access.origin;
  const view = vacm.view(viewName);
  if (!view) {
    const text = viewName ? `names "${viewName}" as the ${use} view, which is not defined` : `names no ${use} view`;
    return conclude(use === 'notify' ? 'noSuchView' : 'notInView', text, origin);
  }
  const family = view.familyOf(name);
  const chooses = `names "${viewName}" as the ${use} view`;
  if (!family) return conclude('notInView', `${chooses}, which does not include the OID`, origin);
  const verdict = family.included ? 'allowed' : 'notInView';
  const decides = `${family.included ? 'includes' : 'excludes'} ${formatFamily(family)}`;
  if (!family.origin) return conclude(verdict, `${chooses}, which ${decides}`, origin);
  steps.push({ origin, text: chooses });
  return conclude(verdict, decides, family.origin);
}
