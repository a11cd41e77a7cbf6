import fc from 'fast-check';
import { compareOids, type Oid } from '../../../protocol/oid.js';
import type { FamilyRule } from '../../../src/master/access/rules.js';

function matches({ subtree, mask }: FamilyRule, name: Oid) {
  const bits = mask.map((octet) => octet.toString(2).padStart(8, '0')).join('');
  return name.length >= subtree.length && subtree.every((arc, i) => bits[i] === '0' || arc === name[i]);
}

/** RFC 3415's rule, by trying every family. */
export function modelIncludes(families: readonly FamilyRule[], name: Oid) {
  const ranked = families
    .filter((family) => matches(family, name))
    .sort((a, b) => a.subtree.length - b.subtree.length || compareOids(a.subtree, b.subtree));
  return ranked.at(-1)?.included ?? false;
}

/** Every name of up to `depth` of these arcs, in order. */
export function allNames(arcs: readonly number[], depth: number, root: Oid = []): Oid[] {
  return depth === 0 ? [root] : [root, ...arcs.flatMap((arc) => allNames(arcs, depth - 1, [...root, arc]))];
}

/** Families below `root`, with wildcards among their own arcs. */
export function arbitraryFamilies(arcs: readonly number[], depth: number, root: Oid = []) {
  const step = fc.record({ arc: fc.constantFrom(...arcs), wild: fc.nat(3).map((n) => n === 0) });
  const family = fc
    .record({ steps: fc.array(step, { maxLength: depth }), included: fc.boolean() })
    .map(({ steps, included }) => {
      const bits = ('1'.repeat(root.length) + steps.map(({ wild }) => (wild ? '0' : '1')).join('')).replace(/1+$/, '');
      const mask = (bits.match(/.{1,8}/g) ?? []).map((octet) => parseInt(octet.padEnd(8, '1'), 2));
      return { view: 'v', subtree: [...root, ...steps.map(({ arc }) => arc)], mask, included };
    });
  return fc.uniqueArray(family, { minLength: 1, maxLength: 7, selector: ({ subtree }) => subtree.join() });
}
