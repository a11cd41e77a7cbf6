import { copyFileSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { defineSubagent, runSubagent, type Store } from 'agentxd';
import { testSubagent } from 'agentxd/testing';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serveStore } from '../../src/sdk/plugin/store-channel.js';
import { openOwnStore } from '../../src/sdk/store/own-store.js';
import { openStore } from '../../src/sdk/store/plugin-store.js';
import { PluginFile } from '../../src/state/plugin-file.js';
import { scratchFolder } from '../support/scratch.js';

const FIXTURE = join(import.meta.dirname, 'fixtures/store-format-1.json');

/** A store in memory that counts its writes, and can be made to fail. */
function watched(content?: Buffer) {
  const place = {
    path: 'memory',
    content,
    writes: 0,
    isFull: false,
    async write(written: Buffer) {
      if (place.isFull) throw new Error('the disk is full');
      place.content = written;
      place.writes++;
    },
  };
  return { place, store: openStore(place), reopen: () => openStore(place) };
}

describe('a store', () => {
  test('gives back any value as it went in, after a restart too', async () => {
    const keys = fc.oneof(fc.string(), fc.constantFrom('$', '$$', '$bytes', '$date', '$bigint', '__proto__'));
    const leaf = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom(null, true, 0.1, -7, '\ud800\0'),
      fc.bigInt(),
      fc.uint8Array(),
      fc.date({ noInvalidDate: true }),
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        leaf,
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(keys, tie('value'), { maxKeys: 3 }),
      ),
    }));
    const property = fc.asyncProperty(keys, value, async (key, given) => {
      const { store, reopen } = watched();
      await store.set(key, given);
      expect([store.get(key), reopen().get(key)]).toEqual([given, given]);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('refuses what would come back as something else', async () => {
    const circle: unknown[] = [];
    circle.push(circle);
    for (const value of [undefined, NaN, new Date(NaN), new Map(), { call() {} }, [undefined], circle])
      await expect(watched().store.set('key', value)).rejects.toThrow(/cannot be stored; give JSON data/);
  });

  test('holds copies, shows a change once it is written, and shares writes', async () => {
    const { store, place } = watched();
    const list = [1];
    const writes = [store.set('list', list), store.set('other', 1), store.set('other', 2)];
    list.push(2);
    expect(store.get('list')).toBeUndefined();
    await Promise.all(writes);
    store.get<number[]>('list')!.push(3);
    await Promise.all([store.set('other', 2), store.delete('absent')]);
    expect([store.get('list'), store.get('other'), place.writes]).toEqual([[1], 2, 1]);
  });

  test('is as it was after a failed write, and a value past the limit costs only itself', async () => {
    const { store, place, reopen } = watched();
    const large = 'x'.repeat(3 << 20);
    await store.set('large', large);
    place.isFull = true;
    await expect(store.delete('large')).rejects.toThrow('full');
    place.isFull = false;
    const outcomes = await Promise.allSettled([store.set('second', large), store.set('small', 1)]);
    expect(outcomes).toMatchObject([
      { reason: { message: expect.stringContaining('4 MiB') } },
      { status: 'fulfilled' },
    ]);
    await Promise.all([store.set('second', large), store.delete('large')]);
    expect(['large', 'second', 'small'].map((key) => reopen().get(key) !== undefined)).toEqual([false, true, true]);
  });
});

describe('the file of a store', () => {
  test('is made by the first set, is private, and stays in its folder', async () => {
    const parent = scratchFolder();
    const folder = join(parent, 'state');
    const store = openOwnStore('../é', folder);
    await store.delete('key');
    expect(readdirSync(parent)).toEqual([]);
    await store.set('key', 1n);
    expect(readdirSync(folder)).toEqual(['plugin-..%2f%c3%a9.json']);
    expect(statSync(join(folder, readdirSync(folder)[0])).mode & 0o777).toBe(0o600);
    expect(openOwnStore('../é', folder).get('key')).toBe(1n);
  });

  test('of format 1 opens whole, and is written the same', async () => {
    const folder = scratchFolder();
    copyFileSync(FIXTURE, join(folder, 'plugin-p.json'));
    const store = openOwnStore('p', folder);
    expect([store.get('plain'), store.get('rich')]).toEqual([
      { text: 'é', list: [1.5, true, null], $ref: 'x' },
      [Uint8Array.of(0, 255), 2n ** 64n - 1n, new Date('2001-02-03T04:05:06.7Z')],
    ]);
    await store.set('passing', 1);
    await store.delete('passing');
    const parsed = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
    expect(parsed(join(folder, 'plugin-p.json'))).toEqual(parsed(FIXTURE));
  });

  test.each([
    ['', /is damaged \(it is empty\).*move it away/],
    ['{"format":1,"sections":{"secret', /is damaged \(it is not JSON/],
    ['{"format":1,"sections":{"a":{"$bytes":"0g"}}}', /is damaged \(a value has a malformed/],
    ['{"format":2}', /format 2, from a newer agentxd/],
  ])('that holds %j keeps the plugin from starting, and is kept', async (content, message) => {
    const stateDir = scratchFolder();
    writeFileSync(join(stateDir, 'plugin-p.json'), content);
    const setup = vi.fn();
    const log = { debug() {}, info() {}, warn() {}, error() {} };
    const { ready } = runSubagent({ name: 'p', setup }, { address: join(stateDir, 'master'), stateDir, log });
    await expect(ready).rejects.toThrow(message);
    expect([setup.mock.calls, readFileSync(join(stateDir, 'plugin-p.json'), 'utf8')]).toEqual([[], content]);
  });

  test('is not overwritten by a second copy of the plugin, and outlives a failed write', async () => {
    const folder = scratchFolder();
    const [first, second] = [openOwnStore('p', folder), openOwnStore('p', folder)];
    await first.set('key', 1);
    await expect(second.set('key', 2)).rejects.toThrow('something else has changed');
    mkdirSync(join(folder, 'plugin-p.json.new'));
    await expect(first.set('key', 3)).rejects.toThrow('cannot write');
    expect([first.get('key'), openOwnStore('p', folder).get('key')]).toEqual([1, 1]);
  });

  test("is in systemd's first state folder, and without one set says what to do", async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('STATE_DIRECTORY', undefined);
    await expect(openOwnStore('p').set('key', 1)).rejects.toThrow('--state-dir');
    const folder = scratchFolder();
    vi.stubEnv('STATE_DIRECTORY', `${folder}:${folder}/second`);
    await openOwnStore('p').set('key', 1);
    expect(readdirSync(folder)).toEqual(['plugin-p.json']);
  });

  test('is not written for a plugin that sends the daemon too much', async () => {
    const [folder, channel] = [scratchFolder(), new PassThrough()];
    await new Promise<void>((refused) => {
      serveStore(channel, new PluginFile(folder, 'p'), refused);
      channel.write(Buffer.alloc(5 << 20, 1));
    });
    expect([channel.destroyed, readdirSync(folder)]).toEqual([true, []]);
  });
});

const STORAGE = { other: 1, volatile: 2, nonVolatile: 3, permanent: 4, readOnly: 5 };
const table = {
  name: 'things',
  oid: '.1.3.6.1.9.1',
  index: [{ name: 'name', type: 'DisplayString' }],
  columns: {
    depth: { id: 2, type: 'Gauge32' },
    limit: { id: 3, type: 'Integer32', access: 'read-create', default: 1 },
    storage: { id: 4, type: 'Integer32', enums: STORAGE, access: 'read-create', default: 'nonVolatile' },
    status: { id: 5, type: 'RowStatus', access: 'read-create' },
  },
} as const;
const plain = { ...table, oid: '.1.3.6.1.9.2', columns: { limit: table.columns.limit, status: table.columns.status } };
const cell = (arc: number, column: number, value: number) =>
  ({ oid: `.1.3.6.1.9.${arc}.1.${column}.1.97`, type: 'Integer32', value }) as const;

describe('a stored live table', () => {
  async function start(store?: Store, depth = 0) {
    let things;
    const setup = (agent) => {
      things = agent.liveTable(table, { stored: true });
      things.put({ name: 'own', depth: () => depth, limit: 2, storage: 'permanent', status: 'active' });
      agent.liveTable(plain, { stored: true });
      agent.context('other').liveTable(plain, { stored: true });
    };
    return { ...(await testSubagent(defineSubagent({ name: 'p', setup }), { store })), things };
  }
  const names = async (agent) => (await agent.rows(table)).map(({ name }) => name);

  test('brings back the rows that managers made, by their StorageType', async () => {
    const first = await start();
    await first.set(table, { name: 'a' }, { status: 'createAndWait', limit: 9 });
    for (const name of 'bc') await first.set(table, { name }, { status: 'createAndGo', storage: 'volatile', limit: 4 });
    for (const name of 'de') await first.set(table, { name }, { status: 'createAndGo' });
    await first.set(table, { name: 'c' }, { storage: 'nonVolatile' });
    await first.set(table, { name: 'd' }, { storage: 'volatile' });
    await first.set(table, { name: 'e' }, { status: 'destroy' });
    await first.set(plain, { name: 'x' }, { status: 'createAndGo' });
    const second = await start(first.store);
    expect((await second.rows(table)).slice(0, -1)).toEqual([
      { name: 'a', limit: 9, storage: 'nonVolatile', status: 'notInService' },
      { name: 'c', limit: 4, storage: 'nonVolatile', status: 'active' },
    ]);
    expect(await second.rows(plain)).toEqual([{ name: 'x', limit: 1, status: 'active' }]);
    expect(second.store.get('.1.3.6.1.9.2@other')).toBeUndefined();
  });

  test("lays what managers set over the plugin's rows, until it deletes them", async () => {
    const first = await start();
    await first.set(table, { name: 'own' }, { limit: 7 });
    const second = await start(first.store, 5);
    expect(await second.rows(table)).toMatchObject([{ depth: 5, limit: 7, status: 'active' }]);
    second.things.delete({ name: 'own' });
    await second.stop();
    expect(await (await start(first.store)).rows(table)).toMatchObject([{ limit: 2 }]);
  });

  test('opens the rows of format 1', async () => {
    const agent = await start(watched(readFileSync(FIXTURE)).store);
    expect((await agent.rows(table)).map(({ name, limit }) => `${name} ${limit}`)).toEqual(['own 7', 'made 5']);
  });

  test('writes once for a Set of two tables, never for a volatile row, and fails the Set with the write', async () => {
    const { store, place } = watched();
    const agent = await start(store);
    await agent.set([cell(1, 5, 4), cell(2, 5, 4)]);
    place.isFull = true;
    await agent.set(table, { name: 'v' }, { status: 'createAndGo', storage: 'volatile' });
    await expect(agent.set([cell(1, 5, 6), cell(2, 3, 8)])).rejects.toMatchObject({ code: 'commitFailed' });
    expect([place.writes, await names(agent), await agent.rows(plain)]).toMatchObject([
      1,
      ['a', 'v', 'own'],
      [{ limit: 1 }],
    ]);
    place.isFull = false;
    await agent.set(table, { name: 'b' }, { status: 'createAndGo' });
    expect(await names(await start(store))).toEqual(['a', 'b', 'own']);
  });

  test('keeps rows whose index no longer fits, and refuses what is not rows', async () => {
    const { store } = watched();
    const misfit = { index: { renamed: 'x' }, cells: {}, created: true };
    await store.set(table.oid, [misfit]);
    const agent = await start(store);
    await agent.set(table, { name: 'a' }, { status: 'createAndGo' });
    expect([agent.problems.length, store.get(table.oid)]).toEqual([1, expect.arrayContaining([misfit])]);
    await store.set(table.oid, [5]);
    await expect(start(store)).rejects.toThrow('is not the rows of things');
  });
});

test.each([
  ['permanent', { limit: 3 }, undefined],
  ['permanent', { status: 'destroy' }, 'wrongValue'],
  ['permanent', { storage: 'volatile' }, 'wrongValue'],
  ['permanent', { storage: 'permanent' }, 'wrongValue'],
  ['readOnly', { limit: 3 }, 'notWritable'],
  ['readOnly', { status: 'notInService' }, 'notWritable'],
  ['readOnly', { status: 'destroy' }, 'wrongValue'],
  ['readOnly', { storage: 'nonVolatile' }, 'wrongValue'],
  ['other', { storage: 'readOnly' }, 'wrongValue'],
  ['nonVolatile', { storage: 'permanent' }, 'wrongValue'],
  ['volatile', { storage: 'other' }, undefined],
  [undefined, { status: 'createAndGo', storage: 'permanent' }, 'wrongValue'],
])('StorageType: in a %s row, %j gives %s', async (storage, values, code) => {
  const rows = () => (storage ? [{ name: 'a', storage, status: 'active' }] : []);
  const agent = await testSubagent({ name: 'p', setup: (agent) => void agent.table(table, { rows, set() {} }) });
  expect(await agent.set(table, { name: 'a' }, values).catch((error) => error.code)).toBe(code);
});
