import { defineSubagent, SetError } from 'agentxd';
import { testSubagent } from 'agentxd/testing';
import { describe, expect, test } from 'vitest';
import { queueFull, queueTable } from '../../mibs/agentxd-example-mib.js';

const start = (setup) => testSubagent(defineSubagent({ name: 'sets', setup }));
const scalar = (arc: number) => ({ name: `s${arc}`, oid: `.1.3.6.1.9.${arc}`, type: 'Integer32' }) as const;
const assign = (arc: number, value: number) => ({ oid: `.1.3.6.1.9.${arc}.0`, type: 'Integer32', value }) as const;
const fail = (error: Error) => () => Promise.reject(error);

describe('the phases of a Set', () => {
  async function traced(overrides: Record<number, object> = {}) {
    const calls: string[] = [];
    const plugin = await start((agent) => {
      for (const arc of [1, 2, 3]) {
        const trace = (phase: string) => async (value) => calls.push(`${phase} ${arc}=${value}`);
        agent.scalar(scalar(arc), {
          get: () => 0,
          test: trace('test'),
          set: trace('set'),
          done: trace('done'),
          ...overrides[arc],
        });
      }
    });
    return {
      calls,
      plugin,
      result: await plugin.set([assign(1, 7), assign(2, 8), assign(3, 9)]).catch((error) => error.message),
    };
  }

  test('run as test, set, done', async () => {
    expect((await traced()).calls.map((call) => call.split(' ')[0]).join()).toBe(
      'test,test,test,set,set,set,done,done,done',
    );
  });

  test('a refusal stops the request before any set', async () => {
    const { calls, result, plugin } = await traced({ 2: { test: fail(new SetError('resourceUnavailable')) } });
    expect([calls, result, plugin.problems]).toEqual([['test 1=7'], 'resourceUnavailable at .1.3.6.1.9.2.0', []]);
  });

  test('any other error in a test is genErr, and is logged', async () => {
    const { result, plugin } = await traced({ 2: { test: fail(new Error('oops')) } });
    expect([result, plugin.problems[0]]).toEqual([
      'genErr at .1.3.6.1.9.2.0',
      expect.stringContaining('testing s2 failed: Error: oops'),
    ]);
  });

  test('a failed set puts the old values back, last first', async () => {
    const { calls, result } = await traced({ 3: { set: fail(new Error('oops')) } });
    expect([calls.slice(3), result]).toEqual([
      ['set 1=7', 'set 2=8', 'set 2=0', 'set 1=0'],
      'commitFailed at .1.3.6.1.9.3.0',
    ]);
  });

  test('a SetError from set reaches the manager, and the others are undone', async () => {
    const { calls, result } = await traced({ 2: { set: fail(new SetError('wrongValue')) } });
    expect([calls.slice(3), result]).toEqual([['set 1=7', 'set 1=0'], 'wrongValue at .1.3.6.1.9.2.0']);
  });

  test('a failed undo is undoFailed, and the others are still undone', async () => {
    const { calls, result } = await traced({
      2: { undo: fail(new Error('stuck')) },
      3: { set: fail(new Error('oops')) },
    });
    expect([calls.at(-1), result]).toEqual(['set 1=0', expect.stringMatching(/^undoFailed/)]);
  });
});

describe.each<[string, (agent, rows) => unknown]>([
  [
    'a live table',
    (agent, rows) => rows.reduce((live, row) => (live.put(row), live), agent.liveTable(queueTable, { writable: true })),
  ],
  [
    'a table from a function',
    (agent, rows) =>
      agent.table(queueTable, {
        cacheMs: 60_000,
        rows: () => rows,
        set: ({ after }) => rows.splice(0, 1, ...(after ? [after] : [])),
      }),
  ],
])('RowStatus in %s', (_, declare) => {
  const key = { queueName: 'q' };
  const ROWS = {
    absent: [],
    notReady: [{ ...key, queuePriority: 'low', queueStatus: 'notReady' }],
    notInService: [{ ...key, queueLimit: 1, queuePriority: 'low', queueStatus: 'notInService' }],
    active: [{ ...key, queueLimit: 1, queuePriority: 'low', queueStatus: 'active' }],
  };
  const open = (state: string) =>
    start((agent) => {
      declare(agent, [...ROWS[state]]);
      agent.scalar({ ...scalar(1), oid: '.1.3.6.1.9.1' }, { get: () => 0, set: fail(new Error('oops')) });
    });
  const NO = 'inconsistentValue';

  // The outcomes from absent, notReady, notInService and active (RFC 2579).
  test.each<[object, string[]]>([
    [{ queueStatus: 'createAndGo' }, [NO, NO, NO, NO]],
    [{ queueStatus: 'createAndGo', queueLimit: 5 }, ['active', NO, NO, NO]],
    [{ queueStatus: 'createAndWait' }, ['notReady', NO, NO, NO]],
    [{ queueLimit: 5, queueStatus: 'createAndWait' }, ['notInService', NO, NO, NO]],
    [{ queueStatus: 'active' }, [NO, NO, 'active', 'active']],
    [{ queueStatus: 'active', queueLimit: 5 }, [NO, 'active', 'active', 'active']],
    [{ queueStatus: 'notInService' }, [NO, NO, 'notInService', 'notInService']],
    [{ queueStatus: 'notInService', queueLimit: 5 }, [NO, 'notInService', 'notInService', 'notInService']],
    [{ queueStatus: 'destroy' }, Array(4).fill('absent')],
    [{ queueStatus: 'notReady' }, Array(4).fill('wrongValue')],
    [{ queuePriority: 'high' }, ['inconsistentName', 'notReady', 'notInService', 'active']],
    [{ queueLimit: 5 }, ['inconsistentName', 'notInService', 'notInService', 'active']],
    [{ queueDepth: 5 }, Array(4).fill('notWritable')],
  ])('%j', async (values, expected) => {
    const outcomes: string[] = [];
    for (const state of Object.keys(ROWS)) {
      const plugin = await open(state);
      const status = async () => (await plugin.rows(queueTable))[0]?.queueStatus ?? 'absent';
      outcomes.push(await plugin.set(queueTable, key, values).then(status, ({ code }) => code));
    }
    expect(outcomes).toEqual(expected);
  });

  test('a new row gets its DEFVALs', async () => {
    const plugin = await open('absent');
    await plugin.set(queueTable, key, { queueStatus: 'createAndGo', queueLimit: 5 });
    expect(await plugin.rows(queueTable)).toEqual([
      { ...key, queueLimit: 5, queuePriority: 'normal', queueStatus: 'active' },
    ]);
  });

  test('an index that the definition forbids is noCreation', async () => {
    const set = (await open('absent')).set([{ oid: `${queueTable.oid}.1.6.0`, type: 'Integer32', value: 5 }]);
    await expect(set).rejects.toMatchObject({ code: 'noCreation' });
  });

  test.each([
    ['absent', 5],
    ['active', 2],
    ['active', 6],
  ])('from %s, command %i is undone when a later set fails', async (state, value) => {
    const plugin = await open(state);
    const set = plugin.set([{ oid: `${queueTable.oid}.1.6.1.113`, type: 'Integer32', value }, assign(1, 1)]);
    await expect(set).rejects.toMatchObject({ code: 'commitFailed' });
    expect(await plugin.rows(queueTable)).toEqual(ROWS[state]);
  });
});

test('a table is read-only unless it has a way to change', async () => {
  const plugin = await start((agent) => agent.liveTable(queueTable));
  await expect(plugin.set(queueTable, { queueName: 'q' }, { queueStatus: 'createAndWait' })).rejects.toMatchObject({
    code: 'notWritable',
  });
});

test('a refusal can name the column to blame', async () => {
  const plugin = await start((agent) =>
    agent.liveTable(queueTable, { writable: true, test: fail(new SetError('wrongValue', { column: 'queueLimit' })) }),
  );
  const set = plugin.set(queueTable, { queueName: 'q' }, { queueStatus: 'createAndGo', queueLimit: 1 });
  await expect(set).rejects.toThrow(`wrongValue at ${queueTable.oid}.1.4.1.113`);
});

test('TestAndIncr in a column takes only the current value, and wraps', async () => {
  const locks = {
    oid: '.1.3.6.1.9',
    index: [{ name: 'n', type: 'Integer32' }],
    columns: { lock: { id: 2, type: 'TestAndIncr', access: 'read-write' } },
  } as const;
  const plugin = await start((agent) => agent.liveTable(locks, { writable: true }).put({ n: 1, lock: 2 ** 31 - 1 }));
  await expect(plugin.set(locks, { n: 1 }, { lock: 0 })).rejects.toMatchObject({ code: 'inconsistentValue' });
  await expect(plugin.set(locks, { n: 2 }, { lock: 0 })).rejects.toMatchObject({ code: 'noCreation' });
  await plugin.set(locks, { n: 1 }, { lock: 2 ** 31 - 1 });
  expect(await plugin.rows(locks)).toEqual([{ n: 1, lock: 0 }]);
});

test("a notification names its row's instances, and one that lacks an object is logged instead", async () => {
  let results;
  const plugin = await start(async (agent) => {
    const row = { queueName: 'q', queueDepth: async () => 3, queueLimit: 2 };
    results = [await agent.notify(queueFull, row), await agent.notify(queueFull, { queueName: 'q' })];
  });
  const varbinds = [
    [2, 3],
    [4, 2],
  ].map(([column, value]) => ({ oid: `${queueTable.oid}.1.${column}.1.113`, type: 'Gauge32', value }));
  expect([results, plugin.notifications]).toEqual([[true, false], [{ oid: queueFull.oid, varbinds }]]);
  expect(plugin.problems).toEqual(['notification queueFull was not sent: queueDepth: it is missing']);
});

describe('what may be set', () => {
  test('a done handler does not make a read-only scalar writable', async () => {
    const setup = (agent) => agent.scalar({ ...scalar(1), access: 'read-only' }, { get: () => 0, done() {} });
    await expect(start(setup)).rejects.toThrow('s1 is read-only, so it cannot have a set or done handler');
  });

  test('a test handler alone does not make a subtree writable', async () => {
    const plugin = await start((agent) => agent.subtree('.1.3.6.1.9', { get() {}, next() {}, test() {} }));
    await expect(plugin.set([assign(1, 7)])).rejects.toMatchObject({ code: 'notWritable' });
  });

  test.each(['too high', 'noError', 'undoFailed'])(
    'SetError(%j) is genErr, and the log lists the codes',
    async (code) => {
      const refuse = () => Promise.reject(new SetError(code as never));
      const plugin = await start((agent) => agent.scalar(scalar(1), { get: () => 0, test: refuse, set() {} }));
      await expect(plugin.set([assign(1, 7)])).rejects.toMatchObject({ code: 'genErr' });
      expect(plugin.problems).toEqual([expect.stringMatching(/is not one of .*wrongValue/)]);
    },
  );

  test('a row that is an instance of a class keeps its other cells', async () => {
    class Queue {
      queueName = 'mail';
      get queueDepth() {
        return 12;
      }
    }
    const plugin = await start((agent) => agent.liveTable(queueTable, { writable: true }).put(new Queue()));
    await plugin.set(queueTable, { queueName: 'mail' }, { queueLimit: 5 });
    expect(await plugin.rows(queueTable)).toEqual([{ queueName: 'mail', queueDepth: 12, queueLimit: 5 }]);
  });
});

describe('an InetAddress', () => {
  const kind = { type: 'Integer32', enums: { ipv4: 1, ipv6: 2, dns: 16 } } as const;
  const address = { name: 'address', type: 'InetAddress' } as const;
  const peers = {
    oid: '.1.3.6.1.9.1',
    index: [{ name: 'kind', ...kind }, address],
    columns: {
      viaKind: { id: 3, access: 'read-create', ...kind, default: 'ipv4' },
      via: { id: 4, access: 'read-create', type: 'InetAddress', default: '' },
      status: { id: 5, access: 'read-create', type: 'RowStatus' },
    },
  } as const;

  test('must have the length of its type (RFC 4001 §4.1)', async () => {
    const plugin = await start((agent) => agent.liveTable(peers, { writable: true }));
    const create = (index, values = {}) =>
      plugin.set(peers, { kind: 'ipv4', address: index }, { status: 'createAndGo', ...values });
    await expect(create(Buffer.from('10.0.0.1'))).rejects.toMatchObject({ code: 'noCreation' });
    await expect(create('10.0.0.1', { via: '::1' })).rejects.toMatchObject({ code: 'inconsistentValue' });
    await create('10.0.0.1', { viaKind: 'ipv6', via: '::1' });
    expect(await plugin.rows(peers)).toMatchObject([{ address: '10.0.0.1', via: '::1' }]);
  });

  test('after a plain number that happens to be 16 is no DNS name', async () => {
    const table = { ...peers, index: [{ name: 'port', type: 'Integer32' }, address] } as const;
    const plugin = await start((agent) =>
      agent.liveTable(table).put({ port: 16, address: '192.0.2.1', status: 'active' }),
    );
    expect(await plugin.rows(table)).toEqual([{ port: 16, address: '192.0.2.1', status: 'active' }]);
  });
});
