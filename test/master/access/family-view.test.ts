import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compareOids, MAX_ARC, parseOid, type Oid } from '../../../protocol/oid.js';
import { FamilyView } from '../../../src/master/access/family-view.js';
import { allNames, arbitraryFamilies, modelIncludes } from './view-model.js';

const NAMES = allNames([0, 1, 2, 3, MAX_ARC], 4);
const families = arbitraryFamilies([0, 1, 3, MAX_ARC], 4);
const family = (included: boolean, oid: string, ...mask: number[]) => ({
  view: 'v',
  subtree: parseOid(oid),
  mask,
  included,
});

describe('a view of subtree families', () => {
  it('includes what trying every family includes', () => {
    fc.assert(
      fc.property(families, (rules) => {
        const view = new FamilyView(rules);
        expect(NAMES.filter((name) => view.includes(name) !== modelIncludes(rules, name))).toEqual([]);
      }),
      { numRuns: 300 },
    );
  });

  it('never skips a visible name', () => {
    fc.assert(
      fc.property(families, (rules) => {
        const view = new FamilyView(rules);
        let nextVisible: Oid | undefined;
        const wrong = NAMES.toReversed().filter((from) => {
          if (modelIncludes(rules, from)) nextVisible = from;
          const window = view.windowFrom(from);
          if (!window) return nextVisible !== undefined;
          const ordered = compareOids(from, window.start) <= 0 && compareOids(window.start, window.end) < 0;
          return !ordered || (nextVisible !== undefined && compareOids(window.start, nextVisible) > 0);
        });
        expect(wrong).toEqual([]);
      }),
      { numRuns: 300 },
    );
  });

  it('has few windows, and without wildcards none that holds a hidden name', () => {
    fc.assert(
      fc.property(families, fc.boolean(), (masked, plain) => {
        const rules = plain ? masked.map((rule) => ({ ...rule, mask: [] })) : masked;
        const view = new FamilyView(rules);
        let count = 0;
        for (let window = view.windowFrom([]); window; window = view.windowFrom(window.end)) {
          expect(++count).toBeLessThanOrEqual(rules.length + 1);
          const { start, end } = window;
          const inside = NAMES.filter((name) => compareOids(start, name) <= 0 && compareOids(name, end) < 0);
          if (plain) expect(inside.filter((name) => !modelIncludes(rules, name))).toEqual([]);
        }
      }),
    );
  });

  it("jumps from column to column of a view of one table's row", () => {
    const view = new FamilyView([family(true, '1.3.6.1.2.1.2.2.1.0.40000', 0xff, 0xa0)]);
    expect(view.windowFrom(parseOid('1.3.6.1.2.1.2.2.1.7.1'))?.start).toEqual(parseOid('1.3.6.1.2.1.2.2.1.7.40000'));
    expect(view.windowFrom(parseOid('1.3.6.1.2.1.2.2.1.7.40001'))?.start).toEqual(
      parseOid('1.3.6.1.2.1.2.2.1.8.40000'),
    );
  });

  it('jumps over what a wildcard excludes', () => {
    const view = new FamilyView([family(true, '1'), family(false, '1.3.0.5', 0xd0)]);
    expect(view.windowFrom(parseOid('1.3.9.5.1.1'))?.start).toEqual(parseOid('1.3.9.6'));
  });

  it('lets the exclusion win between equal subtrees with different masks', () => {
    const view = new FamilyView([family(true, '1.3.6'), family(false, '1.3.6', 0xa0)]);
    expect(view.includes(parseOid('1.3.6.1'))).toBe(false);
  });
});
