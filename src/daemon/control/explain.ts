import { isWithin, type Oid, parseOid, subtreeEnd } from '../../../protocol/oid.js';
import type { SecurityLevel } from '../../../protocol/snmp/v3-message.js';
import { isException, Type } from '../../../protocol/value.js';
import type { Explanation, Requester, Step } from '../../master/access/explain.js';
import { formatLevel } from '../../master/access/format.js';
import { SecurityModel, type Use } from '../../master/access/rules.js';
import { type View, WHOLE_VIEW } from '../../master/access/view.js';
import type { Scope } from '../../master/dispatch/operation.js';
import { formatRegion } from '../../shared/region.js';
import { errorMessage } from '../../util/errors.js';
import type { Core } from '../core.js';

const LEVELS = { noauth: 1, auth: 2, priv: 3 } as const;

export type Asker =
  | { readonly user: string; readonly level?: keyof typeof LEVELS }
  /** In PEM, with any intermediate ones. */
  | { readonly certificate: string; readonly level?: keyof typeof LEVELS }
  | { readonly community: string; readonly from: string };

export interface OidQuestion {
  readonly oid: string;
  /** A community brings its own. */
  readonly context: string;
  readonly asker?: Asker;
}

export interface Holder {
  readonly label: string;
  readonly region: string;
  readonly priority: number;
}

/** The value itself is left out, as it may be a secret. */
export type Answer = { readonly type: keyof typeof Type } | { readonly failure: string };

export interface OidReport {
  readonly context: string;
  /** The one that serves it, then those that it hides. */
  readonly holders: readonly Holder[];
  readonly answer: Answer;
  /** For an OID that has no value but has some below it. */
  readonly firstBelow?: Oid;
  readonly access?: { readonly read: Explanation; readonly write: Explanation };
  /** Why the user cannot get as far as access control. */
  readonly userProblem?: string;
}

export async function explainOid(core: Core, question: OidQuestion): Promise<OidReport> {
  const name = parseOid(question.oid);
  const { requester, userProblem, step } = identify(core, question);
  const explain = (who: Requester, use: Use): Explanation => {
    const explanation = core.access.explain(who, name, use);
    return step ? { ...explanation, steps: [step, ...explanation.steps] } : explanation;
  };
  const access = requester && { read: explain(requester, 'read'), write: explain(requester, 'write') };
  const context = access?.read.context ?? question.context;
  // It comes first, as it may load the MIB that serves the name.
  const probed = await probe(core, context, name);
  const holders = core.services.registry
    .holders(context, name)
    .map((region) => ({ label: region.backend.label, region: formatRegion(region), priority: region.priority }));
  return { context, holders, access, userProblem, ...probed };
}

function identify(
  core: Core,
  { asker, context }: OidQuestion,
): { requester?: Requester; userProblem?: string; step?: Step } {
  if (!asker) return {};
  if ('community' in asker) return { requester: { ...asker, version: 'v2c' } };
  if ('certificate' in asker) {
    const verdict = core.tls?.identify(asker.certificate) ?? { problem: 'no agentAddress has tlstcp' };
    if ('problem' in verdict) return { userProblem: verdict.problem };
    const level = LEVELS[asker.level ?? 'priv'];
    return { requester: { user: verdict.securityName, level, context, model: SecurityModel.tsm }, step: verdict.step };
  }
  const highest = highestLevel(core, asker.user);
  const level = asker.level ? LEVELS[asker.level] : (highest ?? LEVELS.priv);
  const requester = { user: asker.user, level, context };
  if (!highest) return { requester, userProblem: `there is no active user "${asker.user}"; add a createUser line` };
  if (level <= highest) return { requester };
  return { requester, userProblem: `the user has keys only for level ${formatLevel(highest)}` };
}

function highestLevel({ localEngine }: Core, name: string): SecurityLevel | undefined {
  const user = localEngine.users.get({ engineId: localEngine.engineId, name });
  if (user?.status !== 'active') return undefined;
  return user.keys.priv ? LEVELS.priv : user.keys.auth ? LEVELS.auth : LEVELS.noauth;
}

async function probe(core: Core, context: string, name: Oid): Promise<Pick<OidReport, 'answer' | 'firstBelow'>> {
  if (!core.services.registry.hasContext(context))
    return { answer: { failure: 'nothing is registered in that context, so it does not exist' } };
  const scope: Scope = { context, view: WHOLE_VIEW, skipCounter64: false };
  try {
    const { value } = (await core.dispatcher.get(scope, [name]))[0]!;
    const answer = { type: (Object.keys(Type) as (keyof typeof Type)[]).find((key) => Type[key] === value.type)! };
    if (!isException(value)) return { answer };
    const next = (await core.dispatcher.getNext({ ...scope, view: subtreeView(name) }, [name]))[0]!;
    return isException(next.value) ? { answer } : { answer, firstBelow: next.name };
  } catch (error) {
    return { answer: { failure: `${errorMessage(error)}; the daemon's log has the cause` } };
  }
}

/** Keeps the search from troubling whoever comes after the subtree. */
function subtreeView(root: Oid): View {
  return {
    includes: (name) => isWithin(name, root),
    windowFrom: (from) => (isWithin(from, root) ? { start: from, end: subtreeEnd(root) } : undefined),
  };
}
