import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareOids } from '../../../protocol/oid.js';
import { RegionTrie } from '../../../src/master/dispatch/region-trie.js';

const oid = fc.array(fc.nat(3), { minLength: 1, maxLength: 4 });
const byLength = (a: number[], b: number[]) => compareOids([a.length, ...a], [b.length, ...b]);

test('regions are listed from any subtree on, shorter ones first, and each range once', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(oid, fc.nat(4), fc.constantFrom(3, 2 ** 32 - 1))), oid, (specs, from) => {
      const regions = specs.map(([subtree, at, upperBound], priority) => ({
        subtree,
        rangeSubid: at > subtree.length ? 0 : at,
        upperBound,
        priority,
      }));
      const trie = new RegionTrie();
      for (const region of regions) trie.add(region as any);
      expect([...trie.regionsFrom(from)].flat()).toEqual(
        regions.filter(({ subtree }) => byLength(subtree, from) >= 0).sort((a, b) => byLength(a.subtree, b.subtree)),
      );
    }),
    { seed: 1, numRuns: 500 },
  );
});
