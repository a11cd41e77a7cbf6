import { existsSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { spawnDaemon, startDaemon } from '../../support/daemon.js';
import { freePort } from '../../support/ports.js';
import { lacksSnmpTools } from '../../support/requirements.js';
import { connectScripted } from '../../support/scripted-subagent.js';

const MIB = '.1.3.6.1.2.1.74.1';
const LAST_CHANGES = [`${MIB}.2.1.0`, `${MIB}.3.1.0`, `${MIB}.4.1.0`];

describe.skipIf(lacksSnmpTools())('AGENTX-MIB', () => {
  test('shows a TCP subagent in every column', async () => {
    const port = await freePort();
    const { snmp } = await startDaemon({ config: `agentXSocket tcp:127.0.0.1:${port}\nagentXTimeout 3` });
    const connection = await connectScripted({ host: '127.0.0.1', port }, true);
    const session = await connection.open({ timeout: 9, id: '.1.3.6.1.9.7', description: 'shown' });
    await session.register('.1.3.6.1.9.1.7', {
      range: [6, 22],
      priority: 50,
      timeout: 4,
      context: 'lab',
      instance: true,
    });
    const { lines } = await snmp.walk(MIB);
    const localPort = Buffer.from([connection.socket.localPort! >> 8, connection.socket.localPort!])
      .toString('hex')
      .toUpperCase();
    expect(
      lines.map((line) =>
        line
          .replace(MIB, '')
          .replace(/Timeticks.*/, 'Timeticks')
          .trim(),
      ),
    ).toEqual([
      '.1.1.0 = INTEGER: 18',
      '.1.2.0 = INTEGER: 1',
      '.2.1.0 = Timeticks',
      '.2.2.1.2.1 = Timeticks',
      '.2.2.1.3.1 = OID: .1.3.6.1.2.1.100.1.5',
      `.2.2.1.4.1 = Hex-STRING: 7F 00 00 01 ${localPort.slice(0, 2)} ${localPort.slice(2)}`,
      '.3.1.0 = Timeticks',
      '.3.2.1.2.1.1 = OID: .1.3.6.1.9.7',
      '.3.2.1.3.1.1 = STRING: "shown"',
      '.3.2.1.4.1.1 = INTEGER: 1',
      '.3.2.1.5.1.1 = Timeticks',
      '.3.2.1.6.1.1 = INTEGER: 1',
      '.3.2.1.7.1.1 = INTEGER: 9',
      '.4.1.0 = Timeticks',
      '.4.2.1.2.1.1.1 = STRING: "lab"',
      '.4.2.1.3.1.1.1 = OID: .1.3.6.1.9.1.7',
      '.4.2.1.4.1.1.1 = Gauge32: 6',
      '.4.2.1.5.1.1.1 = Gauge32: 22',
      '.4.2.1.6.1.1.1 = Gauge32: 50',
      '.4.2.1.7.1.1.1 = INTEGER: 4',
      '.4.2.1.8.1.1.1 = INTEGER: 1',
    ]);
  });

  test('rows go with their subagent, and each LastChange follows its table', async () => {
    const { snmp, socket } = await startDaemon();
    const ticks = async () => (await snmp.with('-Oqvt').get(...LAST_CHANGES, '.1.3.6.1.2.1.1.3.0')).lines.map(Number);
    expect((await ticks()).slice(0, 3)).toEqual([0, 0, 0]);
    const session = await (await connectScripted(socket)).open();
    await session.register('.1.3.6.1.9');
    const before = await ticks();
    await expect.poll(async () => (await ticks())[3]).toBeGreaterThan(before[3]);
    await session.close();
    const after = await ticks();
    expect(after[0]).toBe(before[0]);
    expect(Math.min(after[1], after[2])).toBeGreaterThan(before[3]);
    session.socket.destroy();
    await expect.poll(async () => (await snmp.walk(MIB)).lines.length).toBe(5);
  });

  test('agentxSessionAdminStatus closes a session, but only when the whole Set succeeds', async () => {
    const { snmp, writer, socket } = await startDaemon();
    const connection = await connectScripted(socket);
    const [victim, failing] = [await connection.open(), await connection.open()];
    await failing.answerWith(({ type }) => ({ error: type === 'CommitSet' ? 14 : 0 })).register('.1.3.6.1.9');
    const status = `${MIB}.3.2.1.4.1.${victim.sessionId}`;
    expect((await writer.set(status, 'i', 3)).stderr).toContain('wrongValue');
    expect((await writer.set(`${status}9`, 'i', 2)).stderr).toContain('noCreation');
    expect((await writer.set(status, 'i', 2, '.1.3.6.1.9.1', 'i', 1)).stderr).toContain('commitFailed');
    expect((await writer.set(status, 'i', 1)).code).toBe(0);
    expect(await victim.seenTypes()).toEqual([]);
    expect((await writer.set(status, 'i', 2)).code).toBe(0);
    expect(await victim.next()).toMatchObject({ type: 'Close', reason: 6 });
    expect(await snmp.value(status)).toMatch(/^No Such Instance/);
    expect((await failing.ping()).error).toBe(0);
  });
});

test.skipIf(lacksSnmpTools())('a Set that changes a subagent and closes its session cleans up first', async () => {
  const { writer, socket } = await startDaemon();
  const session = (await (await connectScripted(socket)).open()).serve([]);
  await session.register('.1.3.6.1.9');
  await writer.set(`${MIB}.3.2.1.4.1.${session.sessionId}`, 'i', 2, '.1.3.6.1.9.1', 'i', 1);
  expect(await session.seenTypes()).toEqual(['TestSet', 'CommitSet', 'CleanupSet', 'Close']);
});

describe('the AgentX socket', () => {
  test('is private by default, and is not there unless asked for', async () => {
    expect(statSync((await startDaemon()).socket).mode & 0o777).toBe(0o600);
    expect(existsSync((await startDaemon({ config: 'master no' })).socket)).toBe(false);
  });

  test('is replaced when stale', async () => {
    const killed = await startDaemon();
    await killed.stop('SIGKILL');
    expect(existsSync(killed.socket)).toBe(true);
    const { socket } = await startDaemon({ folder: killed.folder });
    expect((await (await connectScripted(socket)).open()).opened.error).toBe(0);
  });

  test('is never taken from a living master', async () => {
    const first = await startDaemon();
    const second = await spawnDaemon({ config: `agentXSocket ${first.socket}` });
    expect(await second.ended).toBe(1);
    expect(second.log()).toContain(first.socket);
    expect(existsSync(second.pidFile)).toBe(false);
    await second.dispose();
    expect((await (await connectScripted(first.socket)).open()).opened.error).toBe(0);
  });

  test('tells its sessions when the master stops', async () => {
    const daemon = await startDaemon();
    const session = await (await connectScripted(daemon.socket)).open();
    expect(await daemon.stop()).toBe(0);
    expect(await session.next()).toMatchObject({ type: 'Close', reason: 5 });
    expect(existsSync(daemon.socket)).toBe(false);
  });
});
