import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { FamilyView } from '../../../src/master/access/family-view.js';
import { Fetch } from '../../../src/master/dispatch/fetch.js';
import { at, rowsOf, serve, tableAt, useClock } from './sdk-master.js';

const ARCS = [1, 3, 5];

/** Three tables, whose cells hold `state.value` as it was when they were read. */
async function host({ isBuiltIn = true, cacheMs = 1000, gate = (_arc: number): unknown => undefined } = {}) {
  useClock();
  const state = { value: 0, read: [] as number[] };
  const master = await serve((agent) => {
    for (const arc of ARCS) {
      const rows = async () => {
        const { value } = state;
        state.read.push(arc);
        await gate(arc);
        return rowsOf(2, value);
      };
      agent.table(tableAt(arc), { cacheMs, rows, set: ({ values }) => void (state.value = values.small) });
    }
  }, isBuiltIn);
  const settled = async () => {
    for (let turn = 0; turn < 50; turn++) await setImmediate();
  };
  const first = async (arc: number) => Number((await master.bulk(`.${arc}`, 1))[0].split('=')[1]);
  /** Gives the tables that had been read before the second was asked for. */
  async function poll(arcs: number[]) {
    vi.advanceTimersByTime(60_000);
    state.value++;
    state.read = [];
    expect(await first(arcs[0])).toBe(state.value);
    await settled();
    const early = [...state.read];
    for (const arc of arcs.slice(1)) expect(await first(arc)).toBe(state.value);
    return early;
  }
  return { master, state, poll, first, settled };
}

test('from the third poll on, its first request fetches the rest, and nothing is asked for twice', async () => {
  const { master, poll } = await host();
  expect([await poll(ARCS), await poll(ARCS), await poll(ARCS), await poll(ARCS)]).toEqual([[1], [1], ARCS, ARCS]);
  expect(master.requests()).toBe(12);
});

test('what was fetched in vain once is left out', async () => {
  const { poll } = await host();
  for (const _ of [1, 2]) await poll(ARCS);
  expect(await poll([1, 5])).toEqual(ARCS);
  expect(await poll([1, 5])).toEqual([1, 5]);
});

test('two pollers that begin alike and take turns cause no reading in vain', async () => {
  const { poll } = await host();
  for (const _ of [1, 2, 3]) expect([await poll([1, 3]), await poll([1, 5])]).toEqual([[1], [1]]);
});

test('nothing is fetched that was asked for over a second later, however long it is cached', async () => {
  const { poll, first } = await host({ cacheMs: 30_000 });
  for (const _ of [1, 2, 3, 4]) {
    expect(await poll([1])).toEqual([1]);
    vi.advanceTimersByTime(1000);
    await first(3);
  }
});

test.each([
  ["a plugin's code", { isBuiltIn: false }],
  ['a table that is not cached', { cacheMs: 0 }],
])('%s is never run unasked', async (_, options) => {
  const { poll } = await host(options);
  for (const _ of [1, 2, 3, 4]) expect(await poll(ARCS)).toEqual([1]);
});

/** The third poll has begun, and table 3 is being fetched for it. */
async function interrupted() {
  let held: Promise<void> | undefined;
  const outcome = {} as { finish(): void; fail(error: Error): void };
  const context = await host({ gate: (arc) => arc === 3 && held });
  for (const _ of [1, 2]) await context.poll(ARCS);
  held = new Promise((finish, fail) => Object.assign(outcome, { finish, fail }));
  expect(await context.poll([1])).toEqual([1, 3]);
  held = undefined;
  return { ...context, ...outcome };
}

test('a request joins the fetch that is under way', async () => {
  const { master, first, finish, settled } = await interrupted();
  const requests = master.requests();
  const answer = first(3);
  await settled();
  expect(master.requests()).toBe(requests);
  finish();
  expect(await answer).toBe(3);
});

test('a fetch that hangs holds up no other table', async () => {
  const { first } = await interrupted();
  expect(await first(5)).toBe(3);
});

test('a request does not join a fetch that also waits for another table', async () => {
  let isHung = false;
  const { master, poll, first } = await host({ gate: (arc) => arc === 5 && isHung && new Promise(() => {}) });
  for (const _ of [1, 2]) {
    await poll([1]);
    await master.ask(['.3', '.5'], 1);
  }
  isHung = true;
  expect(await poll([1])).toEqual(ARCS);
  expect(await first(3)).toBe(3);
}, 5000);

test('a request that has joined a failing fetch tries for itself', async () => {
  const { first, fail } = await interrupted();
  const answer = first(3);
  fail(new Error('down'));
  expect(await answer).toBe(3);
});

test('a Set ends what was fetched ahead', async () => {
  const { master, poll, first } = await host();
  for (const _ of [1, 2]) await poll(ARCS);
  expect(await poll([1])).toEqual(ARCS);
  await master.set('.3.1.1.1', 77);
  expect(await first(3)).toBe(77);
});

test('a manager sees nothing outside its view of what was fetched ahead', async () => {
  const { master, poll } = await host();
  for (const _ of [1, 2]) await poll(ARCS);
  expect(await poll([1])).toEqual(ARCS);
  const view = new FamilyView([{ view: 'v', subtree: at('.5'), mask: [], included: true }]);
  expect(await master.bulk('.3', 1, view)).toEqual(['.5.1.1.1=3']);
});

test('a fetch from a subagent that has gone leaves nothing of it behind', async () => {
  const { master, poll, settled } = await host();
  for (const _ of [1, 2]) await poll(ARCS);
  const { backend } = master.registry.owner('', at('.1'))!;
  await master.stop();
  await settled();
  vi.advanceTimersByTime(60_000);
  const { leases } = master.registry;
  const request = { context: '', transactionId: 1, timeoutMs: 1000 };
  const search = { start: at('.1'), include: false, end: at('.2'), count: 1 };
  const asked = vi.spyOn(backend, 'nextOrLease');
  leases.routines.needed(new Fetch(backend, request, [search], true), performance.now());
  await settled();
  expect([asked.mock.calls.length, (leases as any).byBackend.has(backend)]).toEqual([1, false]);
});
