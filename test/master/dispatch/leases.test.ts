import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { compareOids } from '../../../protocol/oid.js';
import { CellWriter, stemOf } from '../../../protocol/snmp/cells.js';
import { END_OF_MIB_VIEW, Type } from '../../../protocol/value.js';
import { FamilyView } from '../../../src/master/access/family-view.js';
import { at, connect, ROOT, rowsOf, serve, tableAt, useClock } from './sdk-master.js';

describe('a leased table', () => {
  test('is walked with one request to its subagent, and then read with none', async () => {
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 600_000, rows: () => rowsOf(100, 7) }));
    expect(await master.walk(10)).toHaveLength(300);
    expect(await master.walk(1)).toHaveLength(300);
    expect(await master.get('.1.1.3.50')).toBe(7);
    expect(master.requests()).toBe(1);
  });

  test('is no staler than its cache time, but a walk keeps the rows that it began with', async () => {
    useClock();
    let value = 1;
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 1000, rows: () => rowsOf(3, value) }));
    expect(await master.get('.1.1.1.1')).toBe(1);
    vi.advanceTimersByTime(600);
    expect(await master.bulk('.1', 2)).toEqual(['.1.1.1.1=1', '.1.1.1.2=1']);
    value = 2;
    vi.advanceTimersByTime(400);
    expect(await master.get('.1.1.3.3')).toBe(2);
    expect(await master.bulk('.1.1.1.2', 2)).toEqual(['.1.1.1.3=1', '.1.1.2.1=1']);
    expect(await master.bulk('.1.1.1.2', 1)).toEqual(['.1.1.1.3=2']);
    value = 3;
    vi.advanceTimersByTime(3000);
    expect(await master.bulk('.1.1.2.1', 1)).toEqual(['.1.1.2.2=3']);
  });

  test.each([
    ['columns that run over into each other', ['.1.1.1', '.1.1.2'], 6],
    ['rows that follow each other', ['.1.1.1.1', '.1.1.1.2', '.1.1.1.3'], 1],
    ['rows in descending order', ['.1.1.1.3', '.1.1.1.2', '.1.1.1.1'], 1],
    ['rows that lie among the answers', ['.1.1.1.1', '.1.1.1.3'], 4],
  ])('is fresh for a poll that repeats %s', async (_, names, repetitions) => {
    useClock();
    let value = 1;
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 1000, rows: () => rowsOf(4, value) }));
    for (; value < 4; value++, vi.advanceTimersByTime(2000))
      expect((await master.ask(names, repetitions)).filter((line) => !line.endsWith(`=${value}`))).toEqual([]);
  });

  test('is fresh for a walk of a column that an earlier one ran over into', async () => {
    useClock();
    let value = 1;
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 1000, rows: () => rowsOf(2, value) }));
    await master.bulk('.1.1.1', 4);
    value = 2;
    vi.advanceTimersByTime(2000);
    expect(await master.bulk('.1.1.2', 1)).toEqual(['.1.1.2.1=2']);
  });

  test('is fresh for a name that comes in one request with a walk', async () => {
    let value = 0;
    const master = await serve((agent) => agent.table(tableAt(1), { rows: () => rowsOf(4, ++value) }));
    await master.ask(['.1'], 1);
    expect(await master.ask(['.1.1.1.1', '.1.1.3'], 1)).toEqual(['.1.1.1.2=1', '.1.1.3.1=2']);
  });

  test('keeps the rows for a walk that passes a hidden column', async () => {
    let value = 0;
    const master = await serve((agent) => agent.table(tableAt(1), { rows: () => rowsOf(1, ++value) }));
    const view = new FamilyView([
      { view: 'v', subtree: at(), mask: [], included: true },
      { view: 'v', subtree: at('.1.1.2'), mask: [], included: false },
    ]);
    await master.bulk('.1', 1);
    expect(await master.bulk('.1.1.1.1', 1, view)).toEqual(['.1.1.3.1=1']);
  });

  test('keeps the rows for a walk of several columns, also when one drops out', async () => {
    let value = 0;
    const master = await serve((agent) => agent.table(tableAt(1), { rows: () => rowsOf(4, ++value) }));
    await master.ask(['.1.1.1', '.1.1.3'], 1);
    expect(await master.ask(['.1.1.1.1', '.1.1.3.1'], 1)).toEqual(['.1.1.1.2=1', '.1.1.3.2=1']);
    expect(await master.ask(['.1.1.3.2'], 1)).toEqual(['.1.1.3.3=1']);
  });

  test('that is larger than a lease is still walked from one set of rows', async () => {
    let value = 0;
    const master = await serve((agent) => agent.table(tableAt(1), { rows: () => rowsOf(1500, ++value) }));
    for (const [repetitions, expected] of [
      [64, 1],
      [50, 2],
    ]) {
      const lines = await master.walk(repetitions);
      expect(lines).toHaveLength(4500);
      expect(lines.filter((line) => !line.endsWith(`=${expected}`))).toEqual([]);
    }
  });

  test('that is larger than a lease is walked again with no request', async () => {
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 600_000, rows: () => rowsOf(1000) }));
    const first = await master.walk(50);
    expect(master.requests()).toBe(3);
    expect(await master.walk(7)).toEqual(first);
    expect(master.requests()).toBe(3);
  });

  test('that is larger than a lease gives later requests nothing of what a short poll has left', async () => {
    useClock();
    let value = 1;
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 1000, rows: () => rowsOf(1500, value) }));
    await master.bulk('.1', 1);
    value = 2;
    vi.advanceTimersByTime(10_000);
    expect(await master.bulk('.1.1.1.1024', 1)).toEqual(['.1.1.1.1025=2']);
    value = 3;
    vi.advanceTimersByTime(10_000);
    await master.bulk('.1', 1);
    const lines = (await Promise.all([master.walk(50), master.walk(50)])).flat();
    expect([lines.length, lines.filter((line) => !line.endsWith('=3'))]).toEqual([9000, []]);
  });

  test('that is larger than a lease keeps its rows for each walk that shares one', async () => {
    useClock();
    let value = 1;
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 1000, rows: () => rowsOf(1500, value) }));
    for (let walk = 0; walk < 2; walk++) await master.bulk('.1', 500);
    value = 2;
    vi.advanceTimersByTime(2000);
    for (let walk = 0; walk < 2; walk++) expect((await master.bulk('.1.1.1.500', 600)).at(-1)).toBe('.1.1.1.1100=1');
  });

  test('shows a Set at once', async () => {
    let value = 1;
    const set = ({ values }) => (value = values.small);
    const master = await serve((agent) =>
      agent.table(tableAt(1), { cacheMs: 600_000, rows: () => rowsOf(2, value), set }),
    );
    await master.bulk('.1', 1);
    await master.set('.1.1.1.1', 5);
    expect([await master.get('.1.1.3.1'), await master.bulk('.1.1.1.1', 1)]).toEqual([5, ['.1.1.1.2=5']]);
  });

  test('gives way to a new registration, and goes with its own', async () => {
    let agent!: Agent;
    let table;
    const master = await serve(
      (given) => (table = (agent = given).table(tableAt(1), { cacheMs: 600_000, rows: () => rowsOf(1) })),
    );
    await master.walk(10);
    const backend = {
      label: 'other',
      next: (_, searches) => searches.map(({ start }) => [{ name: start, value: { type: Type.EndOfMibView } }]),
    };
    master.registry.add({
      context: '',
      subtree: at('.1.1.2'),
      rangeSubid: 0,
      priority: 1,
      timeoutSeconds: 0,
      backend,
    } as any);
    expect(await master.walk(10)).toEqual(['.1.1.1.1=0', '.1.1.3.1=0']);
    table.remove();
    agent.table(tableAt(1), { rows: () => rowsOf(1, 9) });
    await expect.poll(() => master.walk(10)).toEqual(['.1.1.1.1=9', '.1.1.3.1=9']);
  });

  test('gives way to a registration that comes while it is asked for', async () => {
    const backend = {
      label: 'other',
      next: (_, searches) => searches.map(({ start }) => [{ name: start, value: { type: Type.EndOfMibView } }]),
    };
    const region = { context: '', subtree: at('.1.1.2'), rangeSubid: 0, priority: 1, timeoutSeconds: 0, backend };
    const rows = () => (master.registry.add(region as any), rowsOf(1));
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 600_000, rows }));
    expect(await master.walk(1)).toEqual(['.1.1.1.1=0', '.1.1.3.1=0']);
  });

  test("shows nothing outside a view to a request that goes on from another's walk", async () => {
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 600_000, rows: () => rowsOf(5) }));
    const view = new FamilyView([{ view: 'v', subtree: at('.1.1.3.9'), mask: [], included: true }]);
    await master.bulk('.1', 1);
    expect(await master.bulk('.1', 1, view)).toEqual(['.1=null']);
    expect(await master.bulk('.1.1.1.1', 3, view)).toEqual(['.1.1.1.1=null']);
  });

  test('with long values answers a request of many names', async () => {
    const table = { ...tableAt(1), columns: { text: { id: 1, type: 'OctetString' } } } as const;
    const rows = () => rowsOf(120).map(({ id }) => ({ id, text: 'x'.repeat(id > 100 ? 4000 : 1) }));
    const master = await serve((agent) => agent.table(table, { rows }));
    const found = await master.next(...rowsOf(90).map(({ id }) => `.1.1.1.${id}`));
    expect(found.map(({ name }) => name.at(-1))).toEqual(rowsOf(90).map(({ id }) => id + 1));
  });

  test('has no function cell read ahead', async () => {
    const read = vi.fn(() => 1);
    const rows = () => rowsOf(50).map((row) => ({ ...row, wide: read }));
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 600_000, rows }));
    expect((await master.bulk('.1', 52)).at(-1)).toBe('.1.1.2.2=1');
    expect(read).toHaveBeenCalledTimes(2);
  });

  test('with cacheCells has the function cells that were asked for read once', async () => {
    const read = vi.fn(() => 1);
    const rows = () => rowsOf(50).map((row) => ({ ...row, small: row.id === 20 ? async () => 2 : read }));
    const master = await serve((agent) => agent.table(tableAt(1), { cacheMs: 600_000, cacheCells: true, rows }));
    for (let walk = 0; walk < 2; walk++) expect(await master.bulk('.1', 10)).toHaveLength(10);
    expect(read).toHaveBeenCalledTimes(10);
    expect(await master.bulk('.1.1.1.18', 3)).toEqual(['.1.1.1.19=1', '.1.1.1.20=2', '.1.1.1.21=1']);
  });

  test('gives what its rows hold, under any view, version and size of request', async () => {
    const cell = fc.constantFrom('value', 'value', 'value', 'hole', 'function');
    const tables = fc.array(fc.array(fc.tuple(cell, cell, cell), { maxLength: 5 }), { minLength: 1, maxLength: 3 });
    const exclusion = fc.tuple(fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 4 }), fc.boolean());
    const walks = fc.array(
      fc.tuple(
        fc.integer({ min: 1, max: 12 }),
        fc.array(exclusion, { maxLength: 3 }),
        fc.boolean(),
        fc.integer({ min: 20, max: 200 }),
      ),
      { minLength: 1, maxLength: 4 },
    );
    const property = fc.asyncProperty(tables, walks, fc.constantFrom(0, 600_000), async (tables, walks, cacheMs) => {
      const given = { value: 4, hole: undefined, function: () => 4 };
      const master = await connect((agent) =>
        tables.forEach((rows, t) =>
          agent.table(tableAt(t + 1), {
            cacheMs,
            cacheCells: t === 1,
            rows: () => rows.map(([a, b, c], i) => ({ id: i + 1, small: given[a], wide: given[b], last: given[c] })),
          }),
        ),
      );
      const names = tables.flatMap((rows, t) =>
        [1, 2, 3].flatMap((column) =>
          rows.flatMap((row, i) => (row[column - 1] === 'hole' ? [] : [[t + 1, 1, column, i + 1]])),
        ),
      );
      for (const [repetitions, exclusions, skipCounter64, room] of walks) {
        const view = new FamilyView([
          { view: 'v', subtree: [1], mask: [], included: true },
          ...exclusions.map(([arcs, isWild]) => ({
            view: 'v',
            subtree: [...at(), ...arcs],
            mask: isWild ? [0xfe] : [],
            included: false,
          })),
        ]);
        const visible = names.filter((name) => view.includes([...at(), ...name]) && !(skipCounter64 && name[2] === 2));
        expect(await master.walk(repetitions, { context: '', view, skipCounter64 }, room)).toEqual(
          visible.map((name) => `.${name.join('.')}=4`),
        );
      }
      expect(master.problems).toEqual([]);
      await master.stop();
    });
    await fc.assert(property, { seed: 14, numRuns: 150 });
  });
});

describe('a request that runs over into the next objects', () => {
  const small = (agent, arc, handlers = {}) =>
    agent.table(tableAt(arc), { cacheMs: 1000, rows: () => rowsOf(1, arc), ...handlers });
  const valuesOf = (lines) => lines.map((line) => line.at(-1)).join('');

  test('is one request to a built-in subagent, which reads only the tables that it reaches', async () => {
    const unreached = vi.fn(() => []);
    const master = await serve((agent) => {
      small(agent, 1);
      small(agent, 2, { rows: () => [] });
      small(agent, 3);
      small(agent, 4, { rows: unreached });
    }, true);
    expect(valuesOf(await master.bulk('', 5))).toBe('11133');
    expect([master.requests(), unreached.mock.calls.length]).toEqual([1, 0]);
  });

  test.each([
    [true, 1],
    [false, 2],
  ])('spans a gap only if they are built in (%s)', async (isBuiltIn, requests) => {
    const master = await serve((agent) => [1, 5].forEach((arc) => small(agent, arc)), isBuiltIn);
    expect([valuesOf(await master.bulk('', 5)), master.requests()]).toEqual(['11155', requests]);
  });

  test('finds what has since been registered in a gap that a lease spans', async () => {
    const master = await serve((agent) => [1, 5].forEach((arc) => small(agent, arc, { cacheMs: 600_000 })), true);
    await master.bulk('', 5);
    const own = { name: at('.3.0'), value: { type: Type.Integer, data: 9 } };
    const next = (_, [{ start }]) => [
      [compareOids(start, own.name) < 0 ? own : { name: start, value: END_OF_MIB_VIEW }],
    ];
    const backend = { label: 'other', next };
    master.registry.add({
      context: '',
      subtree: at('.3'),
      rangeSubid: 0,
      priority: 1,
      timeoutSeconds: 0,
      backend,
    } as any);
    for (const repetitions of [1, 2, 9]) expect(valuesOf(await master.walk(repetitions))).toBe('1119555');
  });

  test('gets the cells before a table that hangs, which is asked once', async () => {
    const rows = vi.fn(() => new Promise(() => {}));
    const master = await serve((agent) => [small(agent, 1), small(agent, 2, { rows })], true);
    expect([valuesOf(await master.bulk('', 5)), rows.mock.calls.length]).toEqual(['111', 1]);
  });

  test("calls a plugin's function once", async () => {
    const cell = vi.fn(() => 2);
    const master = await serve((agent) => {
      small(agent, 1, { cacheMs: 5000 });
      small(agent, 2, { cacheCells: true, rows: () => [{ id: 1, small: cell }] });
    });
    expect([valuesOf(await master.bulk('', 4)), cell.mock.calls.length]).toEqual(['1112', 1]);
  });

  test.each([0, 600, 5000])('leaves each its own cache time, beside one of %d ms', async (cacheMs) => {
    useClock();
    let value = 1;
    const rows = () => rowsOf(1, value);
    const master = await serve((agent) => [small(agent, 1, { rows }), small(agent, 2, { rows, cacheMs })], true);
    await master.bulk('', 5);
    value = 2;
    vi.advanceTimersByTime(700);
    expect([await master.get('.1.1.1.1'), await master.get('.2.1.1.1')]).toEqual([1, cacheMs < 700 ? 2 : 1]);
  });
});

describe('scalars from one fetch', () => {
  const scalar = (arc: number) => ({ oid: `${ROOT}.${arc}`, type: 'Integer32' }) as const;

  test('are walked with one call, around gaps, holes and other objects', async () => {
    const lazy = vi.fn(() => 8);
    const values = vi.fn(async () => ({ a: 1, b: 2, c: undefined, d: 5, e: 7, f: lazy }));
    const master = await serve((agent) => {
      agent.scalars(
        { a: scalar(1), b: scalar(2), c: scalar(3), d: scalar(5), e: scalar(7), f: scalar(8) },
        { values, cacheMs: 600_000 },
      );
      agent.scalar(scalar(6), { get: () => 6 });
    });
    expect(await master.bulk('', 3)).toEqual(['.1.0=1', '.2.0=2', '.5.0=5']);
    expect([master.requests(), lazy.mock.calls.length]).toEqual([1, 0]);
    for (const repetitions of [1, 2, 10])
      expect(await master.walk(repetitions)).toEqual([1, 2, 5, 6, 7, 8].map((arc) => `.${arc}.0=${arc}`));
    expect(values).toHaveBeenCalledTimes(1);
    await expect(master.set('.1.0', 1)).rejects.toThrow('notWritable');
  });

  test('are fetched again for each request by default, and after a failure', async () => {
    let calls = 0;
    const values = async () => (++calls === 1 ? Promise.reject(new Error('down')) : { a: calls });
    const master = await serve((agent) => agent.scalars({ a: scalar(1) }, { values }));
    await expect(master.get('.1.0')).rejects.toThrow('genErr');
    expect([await master.get('.1.0'), await master.bulk('', 1), await master.get('.1.0')]).toEqual([2, ['.1.0=3'], 4]);
  });
});

test('scalars and cursors with cacheMs are read once in that time, and others every time', async () => {
  useClock();
  let value = 1;
  const master = await serve((agent) => {
    for (const [arc, cacheMs] of [
      [1, 1000],
      [2, 1000],
      [6, 0],
    ])
      agent.scalar({ oid: `${ROOT}.${arc}`, type: 'Integer32' }, { cacheMs, get: () => value });
    agent.table(tableAt(5), { cacheMs: 1000, cursor: (from) => rowsOf(1, value).slice(from && from.id > 1 ? 1 : 0) });
  });
  const values = async (repetitions: number) => (await master.walk(repetitions)).map((line) => line.at(-1)).join('');
  expect(await values(1)).toBe('111111');
  value = 2;
  expect(await values(1)).toBe('111112');
  vi.advanceTimersByTime(3000);
  expect(await values(20)).toBe('222222');
});

test('a scalar keeps its own cache time behind others that have a longer one', async () => {
  useClock();
  let value = 1;
  const master = await serve((agent) =>
    [60_000, 60_000, 1000].forEach((cacheMs, i) =>
      agent.scalar({ oid: `${ROOT}.${i + 1}`, type: 'Integer32' }, { cacheMs, get: () => value }),
    ),
  );
  for (; value < 4; value++, vi.advanceTimersByTime(2000))
    expect(await master.walk(2)).toEqual(['.1.0=1', '.2.0=1', `.3.0=${value}`]);
});

test.each([false, true])(
  'managers in turn get their true successors and every Set (built in: %s)',
  async (isBuiltIn) => {
    useClock();
    const arcs = fc.array(fc.integer({ min: 0, max: 4 }), { minLength: 1, maxLength: 5 });
    const step = fc.record({
      manager: fc.nat(2),
      restart: fc.option(fc.array(arcs, { minLength: 1, maxLength: 3 }), { freq: 2 }),
      repetitions: fc.constantFrom(1, 1, 2, 7, 150),
      pauseMs: fc.constantFrom(0, 0, 400, 2000),
      sets: fc.nat(9).map((n) => n === 0),
    });
    const hidden = fc.array(fc.array(arcs, { maxLength: 2 }), { minLength: 3, maxLength: 3 });
    const property = fc.asyncProperty(
      hidden,
      fc.array(step, { minLength: 20, maxLength: 40 }),
      async (hidden, steps) => {
        let value = 0;
        const set = () => void value++;
        const master = await connect((agent) => {
          agent.table(tableAt(1), { cacheMs: 1000, rows: () => rowsOf(400, value), set });
          for (const arc of [2, 3])
            agent.scalar({ oid: `${ROOT}.${arc}`, type: 'Integer32' }, { cacheMs: 1000, get: () => value });
          agent.table(tableAt(4), { rows: () => rowsOf(3).map(({ id }) => ({ id, small: 0, wide: () => value })) });
        }, isBuiltIn);
        const cells = (table, columns, count) =>
          columns.flatMap((c) => rowsOf(count).map(({ id }) => [table, 1, c, id]));
        const names = [...cells(1, [1, 2, 3], 400), [2, 0], [3, 0], ...cells(4, [1, 2], 3)];
        const managers = hidden.map((subtrees) => {
          const family = (arcs, included) => ({ view: 'v', subtree: [...at(), ...arcs], mask: [], included });
          const view = new FamilyView([family([], true), ...subtrees.map((arcs) => family(arcs, false))]);
          return { view, visible: names.filter((name) => view.includes([...at(), ...name])), from: [[1]] };
        });
        for (const { manager, restart, repetitions, pauseMs, sets } of steps) {
          const own = managers[manager];
          vi.advanceTimersByTime(pauseMs);
          own.from = restart ?? own.from;
          const lists = own.from.map((from) =>
            own.visible.filter((name) => compareOids(name, from) > 0).slice(0, repetitions),
          );
          const lines = await master.ask(
            own.from.map((from) => `.${from.join('.')}`),
            repetitions,
            own.view,
          );
          expect(
            lists.map((_, i) => lines.filter((line, n) => n % lists.length === i && !line.endsWith('=null'))),
          ).toEqual(
            lists.map((list) => list.map((name) => `.${name.join('.')}=${name[0] === 4 && name[2] === 1 ? 0 : value}`)),
          );
          own.from = lists.map((list) => list.at(-1) ?? [1]);
          if (sets) await master.set('.1.1.1.1', 1);
        }
        expect(master.problems).toEqual([]);
        await master.stop();
      },
    );
    await fc.assert(property, { seed: 14, numRuns: 50 });
  },
);

describe('a lease is refused', () => {
  const cellsOf = (...suffixes: string[]) => {
    const writer = new CellWriter();
    for (const suffix of suffixes) writer.add(stemOf(at(suffix)), [], { type: Type.Integer, data: 1 });
    return writer.finish();
  };

  test.each([
    ['with names out of order', cellsOf('.5.2', '.5.1'), '.6'],
    ['with a name past its end', cellsOf('.5.1', '.6.1'), '.6'],
    ['that ends where it starts', cellsOf(), '.5'],
    ['that is cut short', cellsOf('.5.1').subarray(0, -1), '.6'],
    ['that is no BER', Buffer.from('0400', 'hex'), '.6'],
  ])('%s', async (_, cells, end) => {
    const master = await serve(() => {});
    const backend = { label: 'liar', nextOrLease: () => [{ cells, end: at(end), lifeMs: 600_000 }] };
    master.registry.add({
      context: '',
      subtree: at('.5'),
      rangeSubid: 0,
      priority: 1,
      timeoutSeconds: 0,
      backend,
    } as any);
    await expect(async () => master.bulk('', 5)).rejects.toThrow('genErr');
    expect(master.problems.join()).toContain('liar gave a malformed lease');
  });
});

test('the time that the next table takes counts against the cells before it', async () => {
  useClock();
  let value = 1;
  const master = await serve((agent) => {
    agent.table(tableAt(1), { cacheMs: 1000, rows: () => rowsOf(1, value) });
    agent.table(tableAt(2), { cacheMs: 1000, rows: () => (vi.advanceTimersByTime(400), rowsOf(1)) });
  }, true);
  await master.bulk('', 5);
  value = 2;
  vi.advanceTimersByTime(700);
  expect(await master.get('.1.1.1.1')).toBe(2);
});
