import { describe, expect, it } from 'vitest';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import { statusOf } from '../support/admin.js';
import type { Bind } from '../support/agentx-wire.js';
import { connectScripted, type ScriptedSession } from '../support/scripted-subagent.js';
import { lacksLibnetsnmp } from '../support/table-subagent.js';
import { valuesOf } from './manager.js';
import { FIRST_CELL, startTableSubagent, TABLE, tableAnswers } from './real-subagent.js';
import { report, size, TIME_LIMIT, times } from './size.js';
import { FAULTY, startSurvivor, type Survivor } from './survivor.js';

const KILLS = size(40, 1000);
const TRAP: Bind = ['.1.3.6.1.6.3.1.1.4.1.0', 'oid', FAULTY];
const [VICTIM, PARTNER] = [`${FAULTY}.1`, `${FAULTY}.2`];

const isGone = ({ manager }: Survivor, name: string) =>
  expect.poll(async () => (await manager.get(name)).varbinds[0].value.type, { interval: 2 }).toBe(0x80);

/** Registers `count` subtrees of FAULTY in one write. */
async function registerAtOnce(session: ScriptedSession, count: number, order: (i: number) => number) {
  const { wire, sessionId, socket } = session;
  const frame = wire.frame('Register', { sessionId }, [wire.bytes(0, 127, 0, 0), wire.oid(`${FAULTY}.0`)]);
  const frames = times(count, (i) => Buffer.concat([frame.subarray(0, -4), wire.u32(order(i))]));
  socket.write(Buffer.concat(frames));
  await session.ping();
}

describe('subagents that die', TIME_LIMIT, () => {
  it('in mid-walk are walked around', async () => {
    const daemon = await startSurvivor();
    await (await daemon.open('partner')).serve([[`${PARTNER}.0`, 'int', 7]]).register(PARTNER);
    const rows = times(5, (i): Bind => [`${VICTIM}.${i}`, 'int', i]);
    for (let kill = 0; kill < KILLS; kill++) {
      const victim = await daemon.open('victim');
      const answered = kill % rows.length;
      victim.serve(rows, () => void (victim.seen.length > answered && victim.socket.destroy()));
      await victim.register(VICTIM);
      const answer = await daemon.manager.bulk([VICTIM], answered + 1);
      // A GetBulk that is kept waiting is answered with the repetitions that it has.
      expect([...times(answered, (i) => i), 7].slice(0, answer.varbinds.length)).toEqual(valuesOf(answer));
      victim.socket.destroy();
      await isGone(daemon, VICTIM);
    }
    await daemon.survived([/"victim".* went away/]);
  });

  it.each([
    ['TestSet', ErrorStatus.genErr, ['TestSet', 'CleanupSet']],
    ['CommitSet', ErrorStatus.undoFailed, ['TestSet', 'CommitSet', 'UndoSet']],
    ['UndoSet', ErrorStatus.undoFailed, ['TestSet', 'CommitSet', 'UndoSet']],
    ['CleanupSet', ErrorStatus.noError, ['TestSet', 'CommitSet', 'CleanupSet']],
  ])('in %s leave their partner in a Set consistent', async (phase, status, partnerSees) => {
    const daemon = await startSurvivor({ config: 'agentXSubagent partner pipeline=yes' });
    const partner = await daemon.open('partner');
    partner.serve([], ({ type }) => phase === 'UndoSet' && type === 'CommitSet' && { error: 14, index: 1 });
    await partner.register(PARTNER);
    for (let kill = 0; kill < KILLS; kill++) {
      const victim = await daemon.open('victim');
      await victim.register(VICTIM);
      const answer = daemon.manager.set([`${VICTIM}.0`, `${PARTNER}.0`], kill);
      for (let request; (request = await victim.next()).type !== phase;) victim.reply(request);
      victim.socket.destroy();
      expect((await answer).errorStatus).toBe(status);
      await expect.poll(partner.seenTypes, { interval: 2 }).toEqual(partnerSees);
      partner.seen.length = 0;
      await isGone(daemon, VICTIM);
    }
    await daemon.survived([/"victim".* went away/]);
  });

  it('all at once, each with a request pending, leave nothing behind', async () => {
    const daemon = await startSurvivor();
    const { descriptors } = await daemon.measure();
    const victims: ScriptedSession[] = [];
    const answers: Promise<unknown>[] = [];
    for (let i = 0; i < size(200, 1000); i++) {
      const victim = await daemon.open('victim');
      await victim.register(`${FAULTY}.${i}`);
      answers.push(daemon.manager.get(`${FAULTY}.${i}.0`).then(valuesOf));
      await victim.next();
      victims.push(victim);
    }
    daemon.child.kill('SIGSTOP');
    for (const { socket } of victims) socket.destroy();
    daemon.child.kill('SIGCONT');
    expect(await Promise.all(answers)).toEqual(victims.map(() => [null]));
    await daemon.survived([/"victim".* went away/]);
    await expect.poll(async () => (await daemon.measure()).descriptors).toBe(descriptors);
  });

  it('with many sessions on one connection leave nothing behind', async () => {
    const daemon = await startSurvivor();
    const connection = await connectScripted(daemon.socket);
    const sessions = await Promise.all(times(size(500, 8000), () => connection.open({ description: 'victim' })));
    await Promise.all(sessions.map((session, i) => session.register(`${FAULTY}.${i}`)));
    connection.socket.destroy();
    await isGone(daemon, `${FAULTY}.${sessions.length - 1}`);
    await daemon.survived([/"victim".* went away/]);
  });

  it('after thousands of registrations in one write can return at once', async () => {
    const daemon = await startSurvivor();
    const count = size(5000, 50_000);
    const last = `${FAULTY}.${count - 1}`;
    for (const life of [1, 2]) {
      const session = (await daemon.open('hoarder')).serve([[`${last}.0`, 'int', life]]);
      // The second life starts with the regions of the first that are the last to be released.
      await registerAtOnce(session, count, (i) => (life === 1 ? i : count - 1 - i));
      expect(valuesOf(await daemon.manager.get(`${last}.0`))).toEqual([life]);
      if (life === 1) report('registered', { count, heapMb: (await daemon.measure()).heapMb });
      if (life === 2) expect((await statusOf(daemon)).subagents.at(-1).regions).toHaveLength(count);
      session.socket.destroy();
      await daemon.waitForLog(/went away/);
    }
    await isGone(daemon, `${FAULTY}.0`);
    await daemon.survived([/"hoarder".* went away/], { peakMb: size(150, 500) });
  });
});

describe.skipIf(lacksLibnetsnmp())('a process on libnetsnmp', TIME_LIMIT, () => {
  it('can be killed in mid-walk again and again', async () => {
    const daemon = await startSurvivor();
    for (let kill = 0; kill < size(10, 1000); kill++) {
      const subagent = await startTableSubagent(daemon, 100_000);
      const walk = daemon.manager.bulk([TABLE], 2000);
      await daemon.manager.get(FIRST_CELL);
      await subagent.stop('SIGKILL');
      expect((await walk).errorStatus).toBe(0);
    }
    await daemon.survived([/Net-SNMP.* went away/]);
  });

  it('is closed when it is frozen, and returns when it thaws', async () => {
    const daemon = await startSurvivor({ config: 'agentXTimeout 1\nagentXRetries 0' });
    const subagent = await startTableSubagent(daemon, 10);
    subagent.child.kill('SIGSTOP');
    const answers = await Promise.all(times(size(100, 1000), () => daemon.manager.get(FIRST_CELL)));
    expect(answers.filter(({ errorStatus }) => errorStatus === ErrorStatus.genErr).length).toBeGreaterThanOrEqual(3);
    await isGone(daemon, FIRST_CELL);
    subagent.child.kill('SIGCONT');
    await tableAnswers(daemon);
    await daemon.survived([/Net-SNMP.* did not answer/, /Net-SNMP.* was closed after three timeouts/]);
  });
});

describe('a subagent that abuses its connection', TIME_LIMIT, () => {
  it('by never reading while it sends 10,000 Notifies is cut off', async () => {
    const daemon = await startSurvivor();
    const { socket, wire, sessionId, closed } = await daemon.open('deaf');
    socket.pause();
    const frame = wire.frame('Notify', { sessionId }, [wire.binds([TRAP, [FAULTY, 'string', 'x'.repeat(2000)]])]);
    for (let i = 0; i < 10_000; i++) socket.write(frame);
    await daemon.survived([/"deaf" was disconnected: .* unread/]);
    socket.resume();
    await closed;
  });

  it('by sending half a header holds up only itself', async () => {
    const daemon = await startSurvivor();
    const session = await daemon.open('stammerer', 1);
    await session.register(FAULTY);
    session.socket.write(session.wire.frame('Ping', session).subarray(0, 10));
    const answers = await Promise.all(times(3, () => daemon.manager.get(`${FAULTY}.0`)));
    expect(answers.map(({ errorStatus }) => errorStatus)).toEqual(times(3, () => ErrorStatus.genErr));
    await daemon.survived([/"stammerer".* did not answer/, /"stammerer".* was closed/]);
    await session.closed;
  });

  it('by announcing a frame of 2 GB is cut off', async () => {
    const daemon = await startSurvivor();
    for (let i = 0; i < KILLS; i++) {
      const { socket, wire, sessionId, closed } = await daemon.open('boaster');
      socket.write(Buffer.concat([wire.frame('Notify', { sessionId }).subarray(0, 16), wire.u32(2 ** 31)]));
      await closed;
    }
    await daemon.survived([/"boaster" was disconnected: a frame of 2147483648 bytes/]);
  });
});
