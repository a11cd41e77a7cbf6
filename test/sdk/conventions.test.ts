import { SetError } from 'agentxd';
import { testSubagent } from 'agentxd/testing';
import { describe, expect, test } from 'vitest';

const start = (setup) => testSubagent({ name: 'conventions', setup });
const index = [{ name: 'id', type: 'Integer32' }] as const;
const oid = '.1.3.6.1.9.1';

describe('the DateAndTime for "never"', () => {
  test.each(['0000000000000000', '0000000000000000000000', '00000000000000002b0000'])(
    'can be set as %s',
    async (hex) => {
      const when = { oid, type: 'DateAndTime' } as const;
      const agent = await start(({ scalar, store }) =>
        scalar(when, { get: () => store.get('when') ?? new Date(), set: (date) => store.set('when', date) }),
      );
      await agent.set(when, Buffer.from(hex, 'hex'));
      expect((await agent.get(when))!.getFullYear()).toBe(-1);
      expect([...(await agent.get(`${oid}.0`))!.value]).toEqual(Array(8).fill(0));
    },
  );

  test('can be a default, and has eleven octets where eight are not allowed', async () => {
    const columns = {
      when: { id: 2, type: 'DateAndTime', sizes: [[11, 11]], default: Array(11).fill(0) },
      status: { id: 3, type: 'RowStatus', access: 'read-create' },
    } as const;
    const agent = await start((agent) => agent.liveTable({ oid, index, columns }, { writable: true }));
    await agent.set({ oid, index, columns }, { id: 1 }, { status: 'createAndGo' });
    expect([...(await agent.get(`${oid}.1.2.1`))!.value]).toEqual(Array(11).fill(0));
  });
});

test.each([
  [{ type: 'ipv4', near: '10.0.0.1' }, { type: 'ipv6' }, 'inconsistentValue'],
  [{ type: 'ipv4', near: '97.98.99.100' }, { type: 'dns' }, 'inconsistentValue'],
  [{ type: 'dns', near: 'host' }, { type: 'ipv4' }, 'inconsistentValue'],
  [{ type: 'ipv4', near: '10.0.0.1' }, { type: 'unknown' }, 'inconsistentValue'],
  [{ type: 'ipv4', near: '10.0.0.1', far: '10.0.0.2' }, { type: 'ipv6', near: '::1' }, 'inconsistentValue'],
  [{ type: 'ipv4', near: '10.0.0.1' }, { far: '::1' }, 'inconsistentValue'],
  [{ near: '10.0.0.1' }, { type: 'ipv6' }, 'inconsistentValue'],
  [{ type: 'unknown', near: '10.0.0.1' }, { type: 'ipv4' }, undefined],
  [{ type: 'ipv4', near: '10.0.0.1' }, { type: 'ipv4' }, undefined],
  [{ type: 'ipv4', near: '10.0.0.1', far: '' }, { type: 'ipv6', near: '::1' }, undefined],
])('InetAddressType: in %j, a Set of %j gives %s', async (row, values, code) => {
  const columns = {
    type: { id: 2, type: 'Integer32', enums: { unknown: 0, ipv4: 1, ipv6: 2, dns: 16 }, access: 'read-write' },
    near: { id: 3, type: 'InetAddress', access: 'read-write' },
    far: { id: 4, type: 'InetAddress', access: 'read-write' },
  } as const;
  const table = { oid, index, columns };
  const agent = await start((agent) => agent.liveTable(table, { writable: true }).put({ id: 1, ...row }));
  expect(await agent.set(table, { id: 1 }, values).catch((error) => error.code)).toBe(code);
});

const table = { name: 'things', oid, index, columns: { size: { id: 2, type: 'Integer32', access: 'read-write' } } };

test('a SetError that blames no column of the table is logged', async () => {
  const refuse = () => Promise.reject(new SetError('wrongValue', { column: 'sise' }));
  const agent = await start((agent) => agent.liveTable(table, { writable: true, test: refuse }).put({ id: 1 }));
  await expect(agent.set(table, { id: 1 }, { size: 1 })).rejects.toMatchObject({ code: 'wrongValue' });
  expect(agent.problems).toEqual(['a SetError blames sise, but things has no such column']);
});

test("an error's causes are logged, without properties and credentials", async () => {
  const inner = new Error('GET https://user:hunter2@example.org/a?token=hunter2 failed', { cause: { key: 'hunter2' } });
  const parts = Object.assign(new AggregateError([inner], 'all'), { headers: 'hunter2' });
  const error = new Error('outer', { cause: parts });
  parts.cause = error;
  const agent = await start((agent) => agent.scalar({ oid, type: 'Integer32' }, { get: () => Promise.reject(error) }));
  await expect(agent.get(`${oid}.0`)).rejects.toMatchObject({ code: 'genErr' });
  expect(agent.problems[0].split('\n').filter((line) => !line.startsWith(' '))).toEqual([
    `reading ${oid} failed: Error: outer`,
    'caused by: AggregateError: all',
    'caused by: Error: GET https://***@example.org/a?*** failed',
    'caused by: a value of the type object, which is not shown',
  ]);
});

test('find answers a Get until rows are cached', async () => {
  const calls: string[] = [];
  const agent = await start((agent) =>
    agent.table(table, {
      cacheMs: 600_000,
      rows: () => (calls.push('rows'), [{ id: 1, size: 10 }]),
      find: async ({ id }) => (calls.push(`find ${id}`), id === 1 ? { id, size: 20 } : undefined),
    }),
  );
  const size = async (key: string) => (await agent.get(`${oid}.1.2.${key}`))?.value;
  expect([await size('1'), await size('2'), await size('1.1')]).toEqual([20, undefined, undefined]);
  await agent.walk();
  expect([await size('1'), calls]).toEqual([10, ['find 1', 'find 2', 'rows']]);
});
