import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compareOids, isWithin, type Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { END_OF_MIB_VIEW, isException, NO_SUCH_OBJECT, Type, type Varbind } from '../../../protocol/value.js';
import { FamilyView } from '../../../src/master/access/family-view.js';
import type { FamilyRule } from '../../../src/master/access/rules.js';
import { Dispatcher } from '../../../src/master/dispatch/dispatcher.js';
import { Registry } from '../../../src/master/dispatch/registry.js';
import type { Backend } from '../../../src/shared/backend.js';
import { allNames, arbitraryFamilies, modelIncludes } from './view-model.js';

const ROOT = [1, 3];
const ARCS = [0, 1, 2];
const NAMES = allNames(ARCS, 4, ROOT);
const VALUE = { type: Type.Integer, data: 1 };
const quiet = { debug() {}, info() {}, warn() {}, error() {} };

const worlds = fc.record({
  families: arbitraryFamilies(ARCS, 4, ROOT),
  regions: fc.subarray(allNames(ARCS, 2, ROOT), { minLength: 1 }),
  data: fc.subarray(NAMES),
  /** Backends that answer past the end of the range that they were asked for. */
  overshoots: fc.boolean(),
});
const requests = fc.array(fc.constantFrom(...NAMES), { minLength: 1, maxLength: 4 });

function build({
  families,
  regions,
  data,
  overshoots,
}: {
  families: FamilyRule[];
  regions: Oid[];
  data: Oid[];
  overshoots: boolean;
}) {
  const heard: { what: string; region: Oid; name: Oid }[] = [];
  const registry = new Registry();
  for (const region of regions) {
    const own = data.filter((name) => isWithin(name, region));
    const backend: Backend = {
      label: region.join('.'),
      get: (_, names) =>
        names.map((name) => {
          heard.push({ what: 'get', region, name });
          return { name, value: own.some((each) => compareOids(each, name) === 0) ? VALUE : NO_SUCH_OBJECT };
        }),
      next: async (_, searches) =>
        searches.map(({ start, include, end, count }) => {
          heard.push({ what: 'next', region, name: start });
          const found = own.filter(
            (name) => compareOids(name, start) >= (include ? 0 : 1) && (overshoots || compareOids(name, end) < 0),
          );
          return [...found.map((name) => ({ name, value: VALUE })), { name: start, value: END_OF_MIB_VIEW }].slice(
            0,
            count,
          );
        }),
      test(_, varbinds) {
        heard.push(...varbinds.map(({ name }) => ({ what: 'set', region, name })));
        return { commit() {}, undo() {}, cleanup() {} };
      },
    };
    registry.add({
      context: '',
      subtree: region,
      rangeSubid: 0,
      upperBound: 0,
      priority: 127,
      instance: false,
      timeoutSeconds: 0,
      backend,
    });
  }
  const isServed = (name: Oid) => regions.some((region) => isWithin(name, region));
  const visible = data.filter((name) => isServed(name) && modelIncludes(families, name));
  return {
    dispatcher: new Dispatcher(registry, quiet),
    scope: { context: '', view: new FamilyView(families) },
    heard,
    isServed,
    visible,
    successors: (from: Oid) => visible.filter((name) => compareOids(name, from) > 0),
  };
}

const namesOf = (varbinds: readonly Varbind[]) =>
  varbinds.map(({ name, value }) => (isException(value) ? undefined : name));
const RUNS = { numRuns: 500 };

describe('a request through a view', () => {
  it('gets exactly the visible names, and no backend hears of the others', () =>
    fc.assert(
      fc.asyncProperty(worlds, async (world) => {
        const { dispatcher, scope, heard, visible } = build(world);
        expect(namesOf(await dispatcher.get(scope, NAMES)).filter(Boolean)).toEqual(visible);
        expect(heard.filter(({ name }) => !modelIncludes(world.families, name))).toEqual([]);
      }),
    ));

  it('finds the next visible name from anywhere', () =>
    fc.assert(
      fc.asyncProperty(worlds, requests, async (world, names) => {
        const { dispatcher, scope, successors } = build(world);
        expect(namesOf(await dispatcher.getNext(scope, names))).toEqual(names.map((name) => successors(name)[0]));
      }),
      RUNS,
    ));

  it('finds the same in bulk', () =>
    fc.assert(
      fc.asyncProperty(
        worlds,
        requests,
        fc.nat(2),
        fc.integer({ min: 1, max: 130 }),
        async (world, names, singles, maxRepetitions) => {
          const { dispatcher, scope, successors } = build(world);
          const nonRepeaters = Math.min(singles, names.length);
          const found = namesOf(await dispatcher.getBulk(scope, { names, nonRepeaters, maxRepetitions, room: 65_000 }));
          const lists = names.map(successors);
          const rows = Array.from({ length: maxRepetitions }, (_, i) =>
            lists.slice(nonRepeaters).map((list) => list[i]),
          );
          const expected = [...lists.slice(0, nonRepeaters).map(([first]) => first), ...rows.flat()];
          // The answer may stop once every repeater has ended.
          expect(found).toEqual(expected.slice(0, found.length));
          expect(expected.slice(found.length).filter(Boolean)).toEqual([]);
        },
      ),
      RUNS,
    ));

  it('asks no backend whose whole region is hidden', () =>
    fc.assert(
      fc.asyncProperty(worlds, async (world) => {
        const families = world.families.map((family) => ({ ...family, mask: [] }));
        const { dispatcher, scope, heard } = build({ ...world, families });
        await dispatcher.getBulk(scope, { names: [[0, 0]], nonRepeaters: 0, maxRepetitions: 200, room: 65_000 });
        const isHidden = (region: Oid) =>
          !NAMES.some((name) => isWithin(name, region) && modelIncludes(families, name));
        expect(heard.filter(({ region }) => isHidden(region))).toEqual([]);
      }),
      RUNS,
    ));

  it('sets everything, or tells no backend', () =>
    fc.assert(
      fc.asyncProperty(worlds, requests, async (world, names) => {
        const { dispatcher, scope, heard, isServed } = build(world);
        const isVisible = (name: Oid) => modelIncludes(world.families, name);
        const position = names.findIndex((name) => !isVisible(name) || !isServed(name));
        const outcome = await dispatcher
          .set(
            scope,
            names.map((name) => ({ name, value: VALUE })),
          )
          .then(
            () => 'done',
            (error) => [error.status, error.position],
          );
        expect(outcome).toEqual(
          position < 0
            ? 'done'
            : [isVisible(names[position]!) ? ErrorStatus.notWritable : ErrorStatus.noAccess, position],
        );
        expect(heard).toHaveLength(position < 0 ? names.length : 0);
      }),
      RUNS,
    ));
});
