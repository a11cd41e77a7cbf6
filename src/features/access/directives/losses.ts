import type { Directive, Report } from '../../../config/section.js';
import { guessIncluded, roughWords } from '../../../daemon/arguments/rough-words.js';
import type { AccessConfig, FamilyRule, Principal, VacmRules } from '../../../master/access/rules.js';
import { Vacm } from '../../../master/access/vacm.js';
import { accessFor, showsMore, viewsOf, widerSuccessors } from '../../../master/access/widening.js';
import { formatOrigin, type Origin } from '../../../util/origin.js';
import { forEachInSlices } from '../../../util/slices.js';
import type { AccessLines } from './lines.js';

export const UNHIDDEN = 'without the line, the view could show what it is meant to hide';

/** Finds the skipped lines without which somebody could do more than with them. */
export async function judgeLosses(
  { skipped, typedNames }: AccessLines,
  intended: AccessConfig,
  actual: VacmRules,
  report: Report,
): Promise<void> {
  const lost = new Set<Origin | undefined>(skipped.map(({ origin }) => origin));
  const [meant, served] = [new Vacm(intended), new Vacm(actual)];

  for (const line of skipped) if (line.name === 'view' && mayHide(line, served)) report.fatal(line.origin, UNHIDDEN);

  const unreadable = new Set(intended.communities.filter(({ securityName }) => !securityName).map((it) => it.origin));
  const denials = [
    ...intended.communities.filter(({ origin, denies }) => denies && lost.has(origin)),
    ...skipped.filter(({ origin, rest }) => unreadable.has(origin) && /\s["']?!/.test(rest)),
  ];
  for (const { origin } of denials) report.fatal(origin, 'without the line, the senders that it refuses could get in');

  const successors = widerSuccessors(intended.communities, ({ origin }) => lost.has(origin), meant);
  await forEachInSlices([...successors], ([{ origin }, [wider]]) => {
    if (wider)
      report.fatal(origin, `without the line, its senders could match ${formatOrigin(wider.origin)}, which gives more`);
  });

  const members = actual.groups.filter(({ securityName }) => typedNames.has(securityName));
  await forEachInSlices(members, ({ model, securityName, group }) => {
    const asked = { securityModel: model as Principal['securityModel'], securityName };
    const member = meant.groupOf({ ...asked, securityLevel: 1 });
    const rules = [...served.accessRulesOf(group), ...meant.accessRulesOf(member?.group ?? '')];
    // A context that is longer than a rule's tells a prefix from an exact match.
    for (const context of new Set(rules.flatMap((rule) => [rule.context, `${rule.context}\0`]))) {
      for (const securityLevel of model < 3 ? ([1] as const) : ([1, 2, 3] as const)) {
        const [limit, given] = [meant, served].map((vacm) => accessFor(vacm, { ...asked, securityLevel }, context));
        if (!showsMore(viewsOf(served, given), viewsOf(meant, limit))) continue;
        const origins = [limit?.origin, ...Object.values(limit?.viewOrigins ?? {}), member?.origin];
        const origin = origins.find((each) => lost.has(each));
        if (origin) report.fatal(origin, `without the line, ${formatOrigin(given!.origin!)} could apply and give more`);
      }
    }
  });
}

/** A line that says neither included nor excluded matters only to a view that shows something. */
function mayHide({ rest }: Directive, vacm: Vacm): boolean {
  const words = roughWords(rest);
  const included = guessIncluded(words);
  const isShown = ({ included: shows }: FamilyRule): boolean => shows;
  return included === undefined ? words.some((name) => vacm.familiesOf(name).some(isShown)) : !included;
}
