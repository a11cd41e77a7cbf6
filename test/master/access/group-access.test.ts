import fc from 'fast-check';
import { expect, it } from 'vitest';
import { GroupAccess } from '../../../src/master/access/group-access.js';
import type { AccessRule } from '../../../src/master/access/rules.js';

const contexts = fc.constantFrom('', 'a', 'ab', 'abc', 'b');
const levels = fc.constantFrom(1 as const, 2 as const, 3 as const);
const tables = fc.uniqueArray(
  fc.record({
    context: contexts,
    match: fc.constantFrom('exact' as const, 'prefix' as const),
    model: fc.nat(2),
    level: levels,
  }),
  { maxLength: 20, size: 'max', selector: ({ context, model, level }) => `${context} ${model} ${level}` },
);

/** The steps of vacmAccessTable, one after the other. */
function choose(rules: AccessRule[], model: number, level: number, context: string) {
  let left = rules
    .filter((rule) => rule.context === context || (rule.match === 'prefix' && context.startsWith(rule.context)))
    .filter((rule) => [0, model].includes(rule.model) && rule.level <= level);
  const prefer = (isPreferred: (rule: AccessRule) => boolean) =>
    void (left.some(isPreferred) && (left = left.filter(isPreferred)));
  prefer((rule) => rule.model === model);
  prefer((rule) => rule.context === context);
  prefer((rule) => left.every((other) => other.context.length <= rule.context.length));
  prefer((rule) => left.every((other) => other.level <= rule.level));
  return left[0];
}

it('selects the access rule that RFC 3415 selects', () => {
  fc.assert(
    fc.property(tables, fc.constantFrom(1, 2), levels, contexts, (table, model, level, context) => {
      const rules = table.map((rule) => ({ ...rule, group: 'g', read: '', write: '', notify: '' }));
      const access = new GroupAccess();
      for (const rule of rules) access.put(rule);
      expect(access.select(model, level, context)).toBe(choose(rules, model, level, context));
    }),
    { numRuns: 1000 },
  );
});
