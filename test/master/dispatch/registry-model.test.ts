import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareOids, isWithin, MAX_ARC, type Oid } from '../../../protocol/oid.js';
import { END_OF_MIB_VIEW, isException, NO_SUCH_INSTANCE, Type } from '../../../protocol/value.js';
import { loggerFrom } from '../../../src/log/logger.js';
import { WHOLE_VIEW } from '../../../src/master/access/view.js';
import { Dispatcher } from '../../../src/master/dispatch/dispatcher.js';
import { Registry } from '../../../src/master/dispatch/registry.js';
import type { Backend } from '../../../src/shared/backend.js';
import type { Region } from '../../../src/shared/region.js';

const ROOT = [1, 3];
const ARCS = [0, 1, 2, 500, MAX_ARC];
const below = (names: Oid[]) => names.flatMap((name) => ARCS.map((arc) => [...name, arc]));
const levels = [below([ROOT]), below(below([ROOT])), below(below(below([ROOT])))];
const NAMES = levels.flat().sort(compareOids);

/** Each has a different part of the names, and answers with its own number, whatever it has registered. */
const has = (id: number, name: Oid) => (NAMES.findIndex((other) => compareOids(other, name) === 0) * (id + 2)) % 7 < 4;
const BACKENDS = [0, 1, 2].map((id): Backend => {
  const instances = NAMES.filter((name) => has(id, name)).map((name) => ({
    name,
    value: { type: Type.Integer, data: id },
  }));
  return {
    label: String(id),
    get: (_, names) =>
      names.map(
        (name) =>
          instances.find((instance) => compareOids(instance.name, name) === 0) ?? { name, value: NO_SUCH_INSTANCE },
      ),
    next(_, searches) {
      const lists = searches.map(({ start, include, end, count }) => {
        const within = instances.filter(
          ({ name }) => compareOids(name, start) >= (include ? 0 : 1) && compareOids(name, end) < 0,
        );
        return [...within, { name: start, value: END_OF_MIB_VIEW }].slice(0, id === 1 ? 1 : count);
      });
      return id === 2 ? Promise.resolve(lists) : lists;
    },
    test: () => Promise.reject(new Error('not used')),
  };
});

const anyRegion = fc
  .record({
    arcs: fc.array(fc.constantFrom(...ARCS), { maxLength: 3 }),
    range: fc.option(fc.tuple(fc.nat(2), fc.constantFrom(...ARCS)), { freq: 2 }),
    priority: fc.constantFrom(1, 2, 3),
    instance: fc.constantFrom(false, false, false, true),
    context: fc.constantFrom('', '', '', 'other'),
    backend: fc.nat(2),
  })
  .map(({ arcs, range, backend, ...rest }): Region => {
    const isRange = range !== null && range[1] >= arcs[range[0]];
    const [rangeSubid, upperBound] = isRange ? [range[0] + 3, range[1]] : [0, 0];
    return {
      ...rest,
      subtree: [...ROOT, ...arcs],
      rangeSubid,
      upperBound,
      timeoutSeconds: 0,
      backend: BACKENDS[backend],
    };
  });

const top = ({ subtree, rangeSubid, upperBound }: Region, i: number) =>
  i + 1 === rangeSubid ? upperBound : subtree[i];
const covers = (region: Region, name: Oid) =>
  (region.instance ? name.length === region.subtree.length : name.length >= region.subtree.length) &&
  region.subtree.every((arc, i) => arc <= name[i] && name[i] <= top(region, i));
const duplicates = (a: Region, b: Region) =>
  a.context === b.context &&
  a.priority === b.priority &&
  a.subtree.length === b.subtree.length &&
  a.subtree.every((arc, i) => arc <= top(b, i) && b.subtree[i] <= top(a, i));
const ownerIn = (model: Region[], name: Oid) =>
  model
    .filter((region) => region.context === '' && covers(region, name))
    .sort((a, b) => b.subtree.length - a.subtree.length || a.priority - b.priority)[0];

test('the registry and dispatch agree with a brute-force model under random register, unregister and walk', async () => {
  const step = fc.oneof({ weight: 4, arbitrary: anyRegion }, fc.nat(), fc.record({ repetitions: fc.nat(40) }));
  const check = async (steps) => {
    const faults: string[] = [];
    const registry = new Registry();
    const dispatcher = new Dispatcher(
      registry,
      loggerFrom((_, message) => faults.push(message)),
    );
    const scope = { context: '', view: WHOLE_VIEW };
    const model: Region[] = [];

    const walk = async (maxRepetitions: number) => {
      const seen: string[] = [];
      for (let names: Oid[] = [[0, 0]]; ;) {
        const request = { names, nonRepeaters: 0, maxRepetitions, room: 600 };
        for (const { name, value } of await (maxRepetitions
          ? dispatcher.getBulk(scope, request)
          : dispatcher.getNext(scope, names))) {
          if (isException(value) || !isWithin(name, ROOT)) return seen;
          seen.push(`${name} ${value.data}`);
          names = [name];
        }
      }
    };

    for (const step of [...steps, { repetitions: 0 }, { repetitions: 9 }]) {
      if (typeof step === 'number') {
        for (const region of model.splice(step % model.length, 1)) registry.remove(region);
      } else if ('subtree' in step) {
        const isDuplicate = model.some((region) => duplicates(region, step));
        expect(registry.add(step)?.reason).toBe(isDuplicate ? 'duplicate' : undefined);
        if (!isDuplicate) model.push(step);
      } else {
        const owners = NAMES.map((name) => ownerIn(model, name));
        expect(NAMES.filter((name, i) => registry.owner('', name) !== owners[i])).toEqual([]);
        const expected = NAMES.flatMap((name, i) =>
          owners[i] && has(Number(owners[i].backend.label), name) ? [`${name} ${owners[i].backend.label}`] : [],
        );
        expect(await walk(step.repetitions)).toEqual(expected);
      }
    }
    expect(faults).toEqual([]);
    for (const region of model) registry.remove(region);
    expect([registry.segmentFrom('', []), registry.contextNames()]).toEqual([undefined, ['']]);
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 30, size: 'max' }), check), { numRuns: 150 });
});

test('a segment does not depend on what was asked before', () => {
  const question = fc.tuple(fc.constantFrom('', '', 'other'), fc.constantFrom(...NAMES), fc.constantFrom(1, 3));
  const step = fc.tuple(fc.oneof({ weight: 3, arbitrary: anyRegion }, fc.nat()), question);
  const check = (steps) => {
    const registry = new Registry();
    const held: Region[] = [];
    const ask = ([context, name, maxParts]) => {
      const fresh = new Registry();
      for (const region of held) fresh.add(region);
      expect(registry.segmentFrom(context, name, maxParts)).toEqual(fresh.segmentFrom(context, name, maxParts));
    };
    for (const [change, [context, name, maxParts]] of steps) {
      ask([context, name, maxParts]);
      if (typeof change === 'number')
        for (const region of held.splice(change % held.length, 1)) registry.remove(region);
      else if (!registry.add(change)) held.push(change);
      for (const next of NAMES.slice(NAMES.indexOf(name)).slice(0, 8)) ask([context, next, maxParts]);
    }
  };
  fc.assert(fc.property(fc.array(step, { maxLength: 20, size: 'max' }), check));
});
