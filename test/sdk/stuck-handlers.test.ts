import { Duplex } from 'node:stream';
import { testSubagent } from 'agentxd/testing';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { parseOid } from '../../protocol/oid.js';
import { Type } from '../../protocol/value.js';
import { loggerFrom } from '../../src/log/logger.js';
import { WHOLE_VIEW } from '../../src/master/access/view.js';
import { AgentxMaster } from '../../src/master/agentx/master.js';
import { createServices } from '../../src/master/agentx/services.js';
import { Dispatcher } from '../../src/master/dispatch/dispatcher.js';
import { launchOver } from '../../src/sdk/run.js';

const oid = '.1.3.6.1.9.1';
const table = { oid, index: [{ name: 'n', type: 'Integer32' }], columns: { a: { id: 2, type: 'Integer32' } } } as const;
const never = () => new Promise<never>(() => {});

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => void vi.useRealTimers());

/** A plugin on a private channel to a master. */
async function connected(setup) {
  const pipeTo = (other: () => Duplex) =>
    new Duplex({ read() {}, write: (chunk, _, done) => queueMicrotask(() => (other().push(chunk), done())) });
  const near: Duplex = pipeTo(() => far);
  const far: Duplex = pipeTo(() => near);
  const logged: string[] = [];
  const log = loggerFrom((_, message) => void logged.push(message));
  const services = createServices(() => {});
  await vi.advanceTimersByTimeAsync(50_000);
  new AgentxMaster(services, { timeoutMs: 1000, overrides: [] }, log).accept(near, { transport: 'private' });
  const running = launchOver({ stream: far }, { name: 'stuck', setup }, {}, log);
  await running.ready;
  const dispatcher = new Dispatcher(services.registry, log);
  const set = async (data: number) => {
    const varbinds = [{ name: parseOid(`${oid}.0`), value: { type: Type.Integer, data } }];
    const result = dispatcher.set({ context: '', view: WHOLE_VIEW }, varbinds).then(
      () => 'ok',
      (error) => error.message,
    );
    await vi.advanceTimersByTimeAsync(2500);
    return result;
  };
  return { running, set, logged };
}

test('a rows() that never settles does not take its table away for good', async () => {
  const rows = vi
    .fn()
    .mockImplementationOnce(never)
    .mockReturnValue([{ n: 1, a: 7 }]);
  const plugin = await testSubagent({ name: 'stuck', setup: (agent) => void agent.table(table, { rows }) });
  void plugin.rows(table);
  await vi.advanceTimersByTimeAsync(59_000);
  void plugin.rows(table);
  expect(rows).toHaveBeenCalledTimes(1);
  await vi.advanceTimersByTimeAsync(1000);
  const found = plugin.rows(table);
  expect(rows).toHaveBeenCalledTimes(2);
  expect(await found).toEqual([{ n: 1, a: 7 }]);
  expect(plugin.problems).toEqual([expect.stringContaining('has not finished in 60 s')]);
});

test('a rows() that always takes longer than that still fills the cache', async () => {
  const rows = vi.fn(
    () => new Promise<{ n: number; a: number }[]>((done) => setTimeout(done, 90_000, [{ n: 1, a: 7 }])),
  );
  const setup = (agent) => void agent.table(table, { rows, cacheMs: 600_000 });
  const plugin = await testSubagent({ name: 'slow', setup });
  for (const wait of [70_000, 30_000]) {
    void plugin.rows(table);
    await vi.advanceTimersByTimeAsync(wait);
  }
  expect(await plugin.rows(table)).toEqual([{ n: 1, a: 7 }]);
});

test.each(['test', 'set'])('a %s handler that never settles does not block Sets for good', async (phase) => {
  const { set, logged } = await connected((agent) =>
    agent.scalar({ oid, type: 'Integer32' }, { get: () => 0, set() {}, [phase]: (value) => value === 1 && never() }),
  );
  expect(await set(1)).not.toBe('ok');
  await vi.advanceTimersByTimeAsync(300_000);
  expect(await set(2)).toBe('ok');
  expect(logged.join()).toContain('has not finished in 255 s');
});

test('a stuck Set does not keep the onStop handlers from running', async () => {
  const onStop = vi.fn();
  const { set, running } = await connected((agent) => {
    agent.onStop(onStop);
    agent.scalar({ oid, type: 'Integer32' }, { get: () => 0, set: never });
  });
  await set(1);
  void running.stop();
  await vi.advanceTimersByTimeAsync(2500);
  expect(onStop).toHaveBeenCalled();
});

test("setup already knows the master's uptime", async () => {
  let uptime = 0;
  await connected((agent) => (uptime = agent.uptime()));
  expect(uptime).toBe(5000);
});
