import { defineSubagent, type IndexDefinition } from 'agentxd';
import { testSubagent } from 'agentxd/testing';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { compareOids, parseOid } from '../../protocol/oid.js';
import { Type } from '../../protocol/value.js';
import { loggerFrom } from '../../src/log/logger.js';
import { WHOLE_VIEW } from '../../src/master/access/view.js';
import { createServices } from '../../src/master/agentx/services.js';
import { Dispatcher } from '../../src/master/dispatch/dispatcher.js';
import { inlineLink } from '../../src/master/inline/inline-link.js';
import { launch } from '../../src/sdk/launch.js';
import { RowIndexCodec } from '../../src/shared/objects/row-index.js';

const oid = '.1.3.6.1.9.1';
const columns = { a: { id: 2, type: 'Integer32' }, b: { id: 4, type: 'Integer32' } } as const;
const table = { name: 'things', oid, index: [{ name: 'n', type: 'Integer32' }], columns } as const;
const start = (setup) => testSubagent(defineSubagent({ name: 'tables', setup }));

/** For what agentxd/testing hides: single steps of a walk, and the kind of absence. */
function stepwise(setup) {
  const services = createServices(() => {});
  const log = loggerFrom(() => {});
  launch({ name: 'tables', setup }, inlineLink(services), {}, log);
  const dispatcher = new Dispatcher(services.registry, log);
  const scope = { context: '', view: WHOLE_VIEW };
  return {
    get: async (...suffixes: string[]) =>
      (
        await dispatcher.get(
          scope,
          suffixes.map((suffix) => parseOid(oid + suffix)),
        )
      ).map(({ value }) => value),
    async next(suffix: string) {
      const [{ name, value }] = await dispatcher.getNext(scope, [parseOid(oid + suffix)]);
      return value.type === Type.EndOfMibView ? 'end' : `.${name.slice(6).join('.')}=${value.data}`;
    },
  };
}

describe('an index', () => {
  const text = { name: 'i', type: 'DisplayString' } as const;
  test.each<[string, IndexDefinition[], object, string]>([
    ['unsigned', [{ name: 'i', type: 'Unsigned32' }], { i: 2 ** 32 - 1 }, '4294967295'],
    ['enum', [{ name: 'i', type: 'Integer32', enums: { tcp: 6 } }], { i: 'tcp' }, '6'],
    ['variable string', [text], { i: 'ab' }, '2.97.98'],
    ['empty string', [text], { i: '' }, '0'],
    ['fixed string', [{ ...text, sizes: [[2, 2]] }], { i: 'ab' }, '97.98'],
    ['IMPLIED string', [{ ...text, implied: true }], { i: 'ab' }, '97.98'],
    ['OID', [{ name: 'i', type: 'ObjectIdentifier' }], { i: '.1.3.999' }, '3.1.3.999'],
    ['IMPLIED OID', [{ name: 'i', type: 'ObjectIdentifier', implied: true }], { i: '.1.3.999' }, '1.3.999'],
    ['IpAddress', [{ name: 'i', type: 'IpAddress' }], { i: '192.0.2.1' }, '192.0.2.1'],
    ...[
      ['ipv4', '192.0.2.1', '1.4.192.0.2.1'],
      ['dns', 'host', '16.4.104.111.115.116'],
    ].map(
      ([kind, i, arcs]) =>
        [
          `InetAddress (${kind})`,
          [
            { name: 'kind', type: 'Integer32', enums: { ipv4: 1, dns: 16 } },
            { name: 'i', type: 'InetAddress' },
          ],
          { kind, i },
          arcs,
        ] as never,
    ),
  ])('of the form %s names its row by RFC 2578 §7.7', async (_, index, key, arcs) => {
    const definition = { oid, index, columns };
    const plugin = await start((agent) => agent.table(definition, { rows: () => [{ ...key, a: 1 }] }));
    expect((await plugin.walk()).map((varbind) => varbind.oid)).toEqual([`${oid}.1.2.${arcs}`]);
    expect(await plugin.rows(definition)).toEqual([{ ...key, a: 1 }]);
  });

  test('that does not fit costs only its row', async () => {
    const plugin = await start((agent) =>
      agent.table(table, { rows: () => [{ n: -1, a: 1 }, { a: 2 }, undefined, { n: 3, a: 3 }] }),
    );
    expect(await plugin.rows(table)).toEqual([{ n: 3, a: 3 }]);
    expect(plugin.problems).toEqual(['a row of things is left out: index n: -1 cannot be part of an OID']);
  });
});

describe.each<[string, (agent, rows) => unknown]>([
  ['a function', (agent, rows) => agent.table(table, { rows: async () => rows.toReversed() })],
  ['a live collection', (agent, rows) => rows.reduce((live, row) => (live.put(row), live), agent.liveTable(table))],
  ['a cursor', (agent, rows) => agent.table(table, { cursor: (from) => rows.filter(({ n }) => n >= (from?.n ?? 0)) })],
])('a table from %s', (_, declare) => {
  const rows = [
    { n: 2, a: 20, b: async () => 21 },
    { n: 10, a: null, b: 101 },
    { n: 11, a: () => 110 },
  ];

  test('is walked column by column, over its holes, from any name', async () => {
    const { next } = stepwise((agent) => declare(agent, rows));
    const from = ['', '.1.2.2', '.1.2.3.9', '.1.2.11', '.1.3', '.1.4.2', '.1.4.10', '.1.2.4294967295', '.2'];
    expect(await Promise.all(from.map(next))).toEqual([
      '.1.2.2=20',
      '.1.2.11=110',
      '.1.2.11=110',
      '.1.4.2=21',
      '.1.4.2=21',
      '.1.4.10=101',
      'end',
      '.1.4.2=21',
      'end',
    ]);
  });

  test('tells noSuchObject from noSuchInstance', async () => {
    const { get } = stepwise((agent) => declare(agent, rows));
    const types = (await get('.1.2.2', '.1.2.10', '.1.2.3', '.1.2', '.1.2.2.0', '.1.3.2', '.1.1.2', '.2.2.2')).map(
      ({ type }) => type,
    );
    expect(types).toEqual([Type.Integer, ...Array(4).fill(Type.NoSuchInstance), ...Array(3).fill(Type.NoSuchObject)]);
  });
});

describe('a table from a function', () => {
  function versioned(options = {}) {
    const state = { loads: 0 };
    const rows = async () => (state.loads++, [1, 2].map((n) => ({ n, a: state.loads, b: state.loads })));
    return { state, ...stepwise((agent) => agent.table(table, { rows, ...options })) };
  }

  test('is loaded for each request by default, and once for requests that overlap', async () => {
    const { state, get } = versioned();
    await Promise.all([get('.1.2.1', '.1.4.1'), get('.1.2.2')]);
    expect(state.loads).toBe(1);
    await get('.1.2.1');
    expect(state.loads).toBe(2);
  });

  test('is cached for the stated time', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const { get } = versioned({ cacheMs: 5000 });
    const versions: unknown[] = [];
    for (const ms of [0, 4999, 2]) {
      vi.advanceTimersByTime(ms);
      versions.push((await get('.1.2.1'))[0].data);
    }
    expect(versions).toEqual([1, 1, 2]);
  });

  test('keeps for each walk the rows that it began with, while a Get sees the latest', async () => {
    const { get, next } = versioned();
    expect([await next(''), await next('.1.2.1')]).toEqual(['.1.2.1=1', '.1.2.2=1']);
    expect([await next(''), (await get('.1.2.1'))[0].data]).toEqual(['.1.2.1=2', 3]);
    expect([await next('.1.2.2'), await next('.1.2.1'), await next('.1.4.1')]).toEqual([
      '.1.4.1=1',
      '.1.2.2=2',
      '.1.4.2=1',
    ]);
  });

  test('is a snapshot, even of rows that the plugin changes in place', async () => {
    const rows = [
      { n: 1, a: 1 },
      { n: 2, a: 1 },
    ];
    const { next } = stepwise((agent) => agent.table(table, { rows: () => rows }));
    await next('');
    rows[1].a = 2;
    expect(await next('.1.2.1')).toBe('.1.2.2=1');
  });

  test('that fails gives genErr, and is tried again', async () => {
    const rows = vi
      .fn()
      .mockRejectedValueOnce(new Error('the database is down'))
      .mockResolvedValue([{ n: 1, a: 1 }]);
    const plugin = await start((agent) => agent.table(table, { rows, cacheMs: 60_000 }));
    await expect(plugin.walk()).rejects.toMatchObject({ code: 'genErr' });
    expect(plugin.problems[0]).toMatch(/^reading things failed: Error: the database is down\n +at /);
    expect(await plugin.rows(table)).toEqual([{ n: 1, a: 1 }]);
  });
});

describe('a cursor', () => {
  test('is read no further than needed, and is closed', async () => {
    const events: unknown[] = [];
    async function* cursor(from) {
      try {
        for (let n = from.n; ; n++) yield (events.push(n), { n, a: n });
      } finally {
        events.push('closed');
      }
    }
    expect(await stepwise((agent) => agent.table(table, { cursor })).next('.1.2.1000000')).toBe('.1.2.1000001=1000001');
    expect(events).toEqual([1_000_000, 1_000_001, 'closed']);
  });

  test('starts no later than the first row after any name', () => {
    const codec = new RowIndexCodec([
      { name: 'kind', type: 'Integer32', enums: { one: 1, three: 3 } },
      { name: 'text', type: 'DisplayString' },
      { name: 'port', type: 'Integer32', ranges: [[1, 300]] },
    ]);
    const loose = new RowIndexCodec([
      { name: 'kind', type: 'Integer32', enums: { one: 1, three: 3 } },
      { name: 'text', type: 'DisplayString' },
      { name: 'port', type: 'Integer32' },
    ]);
    const keys = ['one', 'three'].flatMap((kind) =>
      ['', 'a', 'b', 'ab', 'é'].flatMap((text) => [1, 97, 300].map((port) => codec.encode({ kind, text, port }))),
    );
    const anyName = fc.array(fc.constantFrom(0, 1, 2, 3, 97, 98, 169, 195, 300, 2 ** 32 - 1), { maxLength: 6 });
    const check = (name: number[]) => {
      const bound = codec.lowerBound(name);
      const first = bound ? loose.encode(bound) : [];
      expect(keys.filter((key) => compareOids(key, name) >= 0 && compareOids(key, first) < 0)).toEqual([]);
    };
    fc.assert(fc.property(anyName, check), { numRuns: 2000 });
  });
});

test('a live table shows each change at once', async () => {
  let live;
  const plugin = await start((agent) => (live = agent.liveTable(table)));
  for (const row of [
    { n: 2, a: 1 },
    { n: 1, a: 1 },
    { n: 2, a: 2 },
  ])
    live.put(row);
  expect([live.delete({ n: 1 }), live.delete({ n: 1 }), live.size, live.get({ n: 2 })]).toEqual([
    true,
    false,
    1,
    { n: 2, a: 2 },
  ]);
  expect(await plugin.rows(table)).toEqual([...live]);
  live.remove();
  expect(await plugin.walk()).toEqual([]);
});

test('a raw subtree is walked, and one that goes backwards is left', async () => {
  const answers = { [oid]: `${oid}.1`, [`${oid}.1`]: `${oid}.5`, [`${oid}.5`]: `${oid}.2` };
  const plugin = await start((agent) =>
    agent.subtree(oid, {
      get: () => undefined,
      next: (after) => ({ oid: answers[after], type: 'Counter32', value: 1 }),
    }),
  );
  expect((await plugin.walk()).map((varbind) => varbind.oid)).toEqual([`${oid}.1`, `${oid}.5`]);
  expect(plugin.problems[0]).toContain('does not come after it');
});

test.each([
  [(agent) => agent.scalar({ oid, type: 'Number' }, { get: () => 1 }), /"Number" is not one of the types/],
  [(agent) => agent.scalar({ oid: 'sysDescr', type: 'Gauge32' }, { get: () => 1 }), /not a numeric OID/],
  [
    (agent) => agent.scalar({ oid, type: 'Gauge32', access: 'read-only' }, { get: () => 1, set() {} }),
    /cannot have a set or done handler/,
  ],
  [(agent) => agent.liveTable(table, { set() {} }), /no writable column/],
  [(agent) => agent.table(table, {}), /needs a rows or cursor function/],
  [(agent) => agent.liveTable(table, { priority: 0 }), /a priority is 1 to 255/],
  [
    (agent) => [agent.liveTable(table), agent.scalar({ oid: `${oid}.7`, type: 'Gauge32' }, { get: () => 1 })],
    /overlaps things/,
  ],
])('a mistake in a declaration is reported at once (%#)', async (setup, message) => {
  await expect(start(setup)).rejects.toThrow(message);
});

test('rows from an async generator are sorted, and other objects answer meanwhile', async () => {
  let given = 0;
  const scalar = { oid: '.1.3.6.1.9.2', type: 'Integer32' } as const;
  const tested = await start((agent) => {
    agent.scalar(scalar, { get: () => given });
    agent.table(table, {
      async *rows() {
        for (given = 0; given < 3000; given++) yield { n: 3000 - given, a: given };
      },
    });
  });
  const rows = tested.rows(table);
  await new Promise(setImmediate);
  expect(await tested.get(scalar)).toBeLessThan(3000);
  expect((await rows).map(({ n }) => n)).toEqual(Array.from({ length: 3000 }, (_, i) => i + 1));
});

test('a cursor that passes many holes lets the event loop turn', async () => {
  let hasTurned = false;
  function* cursor() {
    setImmediate(() => (hasTurned = true));
    for (let n = 1; n < 5000; n++) yield { n };
    yield { n: 5000, a: Number(hasTurned) };
  }
  const plugin = await start((agent) => agent.table(table, { cursor }));
  expect(await plugin.rows(table)).toEqual([{ n: 5000, a: 1 }]);
});

test('a notification whose cells both throw and reject leaves no rejection unhandled', async () => {
  const objects = { a: { oid, type: 'Integer32' }, b: { oid, type: 'Integer32' } };
  const values = { a: () => Promise.reject(new Error('late')), b: () => JSON.parse('') };
  await start(async (agent) => expect(await agent.notify({ oid, objects }, values)).toBe(false));
});
