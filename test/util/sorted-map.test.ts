import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SortedMap } from '../../src/util/sorted-map.js';

test('SortedMap agrees with a sorted array, across many chunks', () => {
  const run = fc.record({
    isAdding: fc.boolean(),
    from: fc.nat(3000),
    count: fc.nat(1500),
    step: fc.constantFrom(-3, -1, 1, 2),
  });
  const check = (runs, probes: number[]) => {
    const map = new SortedMap<number, number>((a, b) => a - b);
    const model = new Set<number>();
    for (const { isAdding, from, count, step } of runs) {
      for (let key = from, i = 0; i < count; i++, key += step) {
        if (isAdding) map.set(key, key);
        else if (map.delete(key) !== model.delete(key)) throw new Error(`delete(${key}) misreported`);
        if (isAdding) model.add(key);
      }
    }
    const keys = [...model].sort((a, b) => a - b);
    expect([map.size, map.values().join()]).toEqual([keys.length, keys.join()]);
    for (const probe of probes) {
      expect(map.get(probe)).toBe(model.has(probe) ? probe : undefined);
      expect(map.floor(probe)?.key).toBe(keys.findLast((key) => key <= probe));
      expect(map.ceiling(probe, false)?.key).toBe(keys.find((key) => key > probe));
      expect([...map.from(probe)].length).toBe(keys.filter((key) => key >= probe).length);
    }
  };
  fc.assert(fc.property(fc.array(run), fc.array(fc.nat(3000)), check));
});
