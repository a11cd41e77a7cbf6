import type { SecurityLevel } from '../../../protocol/snmp/v3-message.js';
import { obtain } from '../../util/collections.js';
import { SecurityModel, type AccessRule, type Use } from './rules.js';

type Applicability = Omit<AccessRule, Use>;

/** One group's access rules. A search costs a lookup for each length of context, however many contexts there are. */
export class GroupAccess {
  private readonly byContext = new Map<string, AccessRule[]>();
  private readonly contextLengths = new Set<number>();

  get rules(): AccessRule[] {
    return [...this.byContext.values()].flat();
  }

  /** The rule for exactly the same requests. */
  twinOf(rule: Applicability): AccessRule | undefined {
    const { context, match, model, level } = rule;
    return this.byContext
      .get(context)
      ?.find((each) => each.match === match && each.model === model && each.level === level);
  }

  /** Adds the rule, or replaces its twin. */
  put(rule: AccessRule): void {
    const twin = this.twinOf(rule);
    const rules = obtain(this.byContext, rule.context, (): AccessRule[] => []);
    rules[twin ? rules.indexOf(twin) : rules.length] = rule;
    this.contextLengths.add(rule.context.length);
  }

  /**
   * The choice that RFC 3415 §4 describes under vacmAccessTable. With `match` as prefix, it is among the rules that
   * hold in every context that starts with `context`.
   */
  select(
    model: number,
    level: SecurityLevel,
    context: string,
    match: AccessRule['match'] = 'exact',
  ): AccessRule | undefined {
    let best: AccessRule | undefined;
    for (const length of this.contextLengths) {
      for (const rule of this.byContext.get(context.slice(0, length)) ?? []) {
        if (rule.level > level || (rule.model !== model && rule.model !== SecurityModel.any)) continue;
        if (rule.match === 'exact' && (match === 'prefix' || rule.context !== context)) continue;
        if (!best || outranks(rule, best)) best = rule;
      }
    }
    return best;
  }
}

function outranks(a: AccessRule, b: AccessRule): boolean {
  return (a.model - b.model || a.context.length - b.context.length || a.level - b.level) > 0;
}
