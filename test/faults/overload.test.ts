import { describe, expect, it } from 'vitest';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import { Type } from '../../protocol/value.js';
import { ask, statusOf } from '../support/admin.js';
import type { Bind } from '../support/agentx-wire.js';
import { udpManager, valuesOf } from './manager.js';
import { report, size, TIME_LIMIT, times } from './size.js';
import { FAULTY, startSurvivor, SYS_UP_TIME, type Survivor } from './survivor.js';

const MAX_INT = 2 ** 31 - 1;
const SYS_DESCR = '.1.3.6.1.2.1.1.1.0';
const PIPELINED = 'agentXSubagent * bulk=yes pipeline=yes';

/** Sends without waiting for answers, but no faster than the daemon reads. */
async function flood(daemon: Survivor, count: number, batch: number, names: (i: number) => string[]) {
  for (let sent = 0; sent < count; sent += batch) {
    const { send, message } = daemon.manager;
    await Promise.all(times(batch, (i) => send(message('Get', names(sent + i)))));
    await daemon.manager.get(SYS_UP_TIME);
  }
}

async function stalledSessions(daemon: Survivor, count: number) {
  const sessions = await Promise.all(times(count, () => daemon.open('sluggard', 255)));
  await Promise.all(sessions.map((session, i) => session.register(`${FAULTY}.${i}`)));
  return sessions;
}

describe('more requests than can be served', TIME_LIMIT, () => {
  it('are shed, oldest first, and each is accounted for', async () => {
    const daemon = await startSurvivor();
    const flooder = await udpManager(daemon.port);
    // It costs the daemon far more than its sender.
    const request = () =>
      flooder.message(
        'GetBulk',
        times(20, () => '.1.3'),
        { errorIndex: 25 },
      );
    const offered = size(10_000, 200_000);
    for (let sent = 0; sent < offered; sent += 1000) await Promise.all(times(1000, () => flooder.send(request())));
    const floodEnd = performance.now();
    await daemon.check();
    const recoveryMs = performance.now() - floodEnd;
    const { received, sent, shed, overflowed } = (await statusOf(daemon)).requests;
    report('flood', { offered, sent, shed, overflowed, recoveryMs });
    expect(shed).toBeGreaterThan(0);
    expect(sent).toBeLessThan(offered / 3);
    expect(received + overflowed).toBeGreaterThanOrEqual(offered);
    await daemon.survived([/faster than they can be served/]);
  });

  it("are counted when the kernel's buffer overflows", async () => {
    const daemon = await startSurvivor();
    expect((await statusOf(daemon)).requests.overflowed).toBe(0);
    daemon.child.kill('SIGSTOP');
    await Promise.all(times(500, () => daemon.manager.send({ bytes: Buffer.alloc(60_000) })));
    daemon.child.kill('SIGCONT');
    await daemon.check();
    const { malformed, shed, overflowed } = (await statusOf(daemon)).requests;
    expect(overflowed).toBeGreaterThan(0);
    expect(malformed + shed + overflowed).toBeGreaterThanOrEqual(500);
    expect((await ask(daemon, 'status')).stdout).toMatch(/SHED +OVERFLOWED/);
    await daemon.survived([]);
  });

  it('by one subagent are refused at once', async () => {
    const daemon = await startSurvivor();
    const [session] = await stalledSessions(daemon, 1);
    await flood(daemon, 3 * 1024, 128, () => [`${FAULTY}.0.0`]);
    expect((await daemon.manager.get(`${FAULTY}.0.0`)).errorStatus).toBe(ErrorStatus.genErr);
    session.serve([[`${FAULTY}.0.0`, 'int', 1]]).reply(session.seen[0], { binds: [[`${FAULTY}.0.0`, 'int', 1]] });
    await expect.poll(async () => valuesOf(await daemon.manager.get(`${FAULTY}.0.0`))).toEqual([1]);
    await daemon.survived([/"sluggard".* requests pending/]);
  });

  it('by many subagents are shed, while the others still answer', async () => {
    const daemon = await startSurvivor();
    const sessions = await stalledSessions(daemon, 12);
    await flood(daemon, size(6000, 3 * 8192), 200, (i) => [`${FAULTY}.${i % 12}.0`]);
    await daemon.check();
    expect((await statusOf(daemon)).requests.shed).toBeGreaterThan(0);
    for (const { socket } of sessions) socket.destroy();
    await daemon.survived(sessions.map(({ sessionId }) => new RegExp(`in flight; more for .*session ${sessionId}\\)`)));
  });

  it('hold bounded memory when each is as large as can be', async () => {
    const daemon = await startSurvivor();
    const [session] = await stalledSessions(daemon, 1);
    const names = times(4000, () => `${FAULTY}.0.0`);
    await flood(daemon, size(150, 1000), 5, () => names);
    expect((await daemon.measure()).heapMb).toBeLessThan(100);
    session.socket.destroy();
    await daemon.survived([/requests are in flight; more for subagent "sluggard"/], { peakMb: 400 });
  });
});

it.each(['Get', 'GetNext'] as const)('a %s with thousands of varbinds gets tooBig', TIME_LIMIT, async (type) => {
  const daemon = await startSurvivor();
  const request = () =>
    daemon.manager.message(
      type,
      times(4500, () => SYS_DESCR),
    );
  for (let i = 0; i < size(2, 20); i++)
    expect((await daemon.manager.ask(request())).errorStatus).toBe(ErrorStatus.tooBig);
  await daemon.survived([]);
});

it('a Get with thousands of varbinds keeps their order and the position of an error', TIME_LIMIT, async () => {
  const daemon = await startSurvivor({ config: PIPELINED });
  const [session] = await stalledSessions(daemon, 1);
  const names = times(3000, (i) => `${FAULTY}.0.${i}`);
  session.answerWith(({ ranges }) => {
    const index = ranges.findIndex(({ start }) => start === `${FAULTY}.0`) + 1;
    return {
      error: index && 5,
      index,
      binds: ranges.map(({ start }) => [start, 'int', Number(start.split('.')[8] ?? 0)]),
    };
  });
  expect(valuesOf(await daemon.manager.get(...names))).toEqual([...names.keys()]);
  expect((await daemon.manager.get(...names, `${FAULTY}.0`)).errorIndex).toBe(3001);
  await daemon.survived([]);
});

describe("a manager's retries", TIME_LIMIT, () => {
  it.each([
    ['Get', ['Get']],
    ['Set', ['TestSet', 'CommitSet', 'CleanupSet']],
  ] as const)('of a %s in flight add no work', async (type, work) => {
    const daemon = await startSurvivor({ config: PIPELINED });
    const { manager } = daemon;
    const [session] = await stalledSessions(daemon, 1);
    const bind: Bind = [`${FAULTY}.0.0`, 'int', 1];
    const request = manager.message(type, [bind[0]], {}, { type: Type.Integer, data: 1 });
    const answer = manager.ask(request);
    const first = await session.next();
    for (let batch = 0; batch < size(10, 500); batch++) {
      await Promise.all(times(100, () => manager.send(request)));
      await manager.get(SYS_UP_TIME);
    }
    session.serve([bind]).reply(first, { binds: type === 'Get' ? [bind] : [] });
    expect(valuesOf(await answer)).toEqual([1]);
    expect(await session.seenTypes()).toEqual(work);
    await daemon.survived([]);
  });
});

describe('a GetBulk with the largest max-repetitions', TIME_LIMIT, () => {
  it.each([1, 100, 5000])('and %i varbinds asks a subagent for one message of values', async (width) => {
    const daemon = await startSurvivor({ config: PIPELINED });
    const [session] = await stalledSessions(daemon, 1);
    let served = 0;
    session.answerWith(({ ranges, maxRepetitions = 1 }) => {
      const rows = ranges.map(({ start }) => Number(start.split('.')[8] ?? 0));
      const binds = times(maxRepetitions, (i) =>
        rows.map((row): Bind => [`${FAULTY}.0.${row + i + 1}`, 'int', 1]),
      ).flat();
      served += binds.length;
      return { binds };
    });
    const answer = await daemon.manager.bulk(
      times(width, () => FAULTY),
      MAX_INT,
    );
    expect(answer.errorStatus).toBe(0);
    expect(answer.varbinds.length).toBeGreaterThan(0);
    // No varbind here is shorter than 14 bytes.
    expect(served).toBeLessThan(65_507 / 14 + 256);
    await daemon.survived([]);
  });

  it.each(['.1.3', '.1.3.6.1.6', '.2'])(
    "and thousands of varbinds at %s fills one message from the master's own objects",
    async (name) => {
      const daemon = await startSurvivor();
      for (let i = 0; i < size(2, 20); i++) {
        const answer = await daemon.manager.bulk(
          times(6000, () => name),
          MAX_INT,
        );
        expect(answer.errorStatus).toBe(0);
        expect(answer.varbinds.length).toBeGreaterThan(100);
      }
      await daemon.survived([]);
    },
  );
});
