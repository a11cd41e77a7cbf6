import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { decodeCommunityMessage, encodeCommunityMessage } from '../../protocol/snmp/message.js';
import { PduType } from '../../protocol/snmp/pdu.js';
import { NULL } from '../../protocol/value.js';
import { ask, statusOf } from '../support/admin.js';
import { arcsOf } from '../support/agentx-wire.js';
import { spawnDaemon, startDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { lacksSnmpTools, projectRoot } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { connectScripted } from '../support/scripted-subagent.js';
import { snmpTools } from '../support/snmp-tools.js';

const ROOT = '.1.3.6.1.4.1.32473';
const SYS_NAME = '.1.3.6.1.2.1.1.5.0';
const PLUGIN = `subagent queues ${join(projectRoot, 'dist/subagents/example/index.js')}`;
/** Preloaded into the daemon, to report what it holds once all garbage is gone. */
const HEAP_PROBE = `process.on('SIGUSR2', () => {
  gc();
  const { heapUsed, external } = process.memoryUsage();
  console.error('holding ' + (heapUsed + external) + ' bytes');
});`;

/** A manager that never retries, so that a lost request hangs the test. */
function strictManager(port: number) {
  const socket = createSocket('udp4');
  onTestFinished(() => void socket.close());
  let requestId = 0;
  return async (...names: string[]) => {
    const varbinds = names.map((name) => ({ name: arcsOf(name), value: NULL }));
    const pdu = { type: PduType.Get, requestId: ++requestId, errorStatus: 0, errorIndex: 0, varbinds };
    socket.send(encodeCommunityMessage({ version: 1, community: Buffer.from('public'), pdu }), port, '127.0.0.1');
    const [reply] = await once(socket, 'message');
    return decodeCommunityMessage(reply).pdu.varbinds.map(({ value }) => String(value.data));
  };
}

describe.skipIf(lacksSnmpTools())('a reload', () => {
  test('changes listeners, access and values, and keeps sessions and unchanged plugins', async () => {
    const daemon = await startDaemon({ config: `sysName old\n${PLUGIN}` });
    const subagent = (await (await connectScripted(daemon.socket)).open()).serve([[`${ROOT}.1.0`, 'int', 7]]);
    await subagent.register(ROOT);
    const before = await statusOf(daemon);
    const address = `127.0.0.1:${await freePort()}`;
    const config = `sysName new\nagentAddress ${address}\n${PLUGIN}\npersistentDir $DIR/other`;
    expect(await daemon.reload({ config, access: 'rocommunity second 127.0.0.1' })).toBe(true);

    const second = snmpTools(address, daemon.folder, ['-c', 'second']);
    expect([await second.value(SYS_NAME), await second.value(`${ROOT}.1.0`)]).toEqual(['STRING: "new"', 'INTEGER: 7']);
    expect(await daemon.snmp.with('-t', '0.2').value(SYS_NAME)).toContain('Timeout');
    expect((await statusOf(daemon)).plugins).toEqual(before.plugins);
    expect(daemon.log()).toContain('the change to persistentDir takes effect only at the next start');
  });

  test('leaves the old configuration whole when a line or a socket fails, and says why', async () => {
    const [daemon, other] = await Promise.all([startDaemon({ config: 'sysName old' }), startDaemon()]);
    expect(await daemon.reload({ config: 'sysName new\nrocomunity x' })).toBe(false);
    expect(await ask(daemon, 'reload')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/agentxd.conf:7: error: unknown directive[^]*old configuration stays/),
    });
    const taken = `sysName new\nagentXSocket $DIR/second\nagentAddress 127.0.0.1:${other.port}`;
    expect(await daemon.reload({ config: taken })).toBe(false);
    expect((await statusOf(daemon)).configuration.reloadFailure).toContain('already in use');
    expect(await daemon.snmp.value(SYS_NAME)).toBe('STRING: "old"');
    expect([existsSync(daemon.socket), existsSync(join(daemon.folder, 'second'))]).toEqual([true, false]);

    await daemon.reload({ config: 'sysName mended' });
    expect(await ask(daemon, 'reload')).toMatchObject({ code: 0, stdout: 'reloaded\n' });
    expect((await statusOf(daemon)).configuration.reloadFailure).toBeUndefined();
  });

  test('loses no request, descriptor or memory in 1,000 turns', { timeout: 180_000 }, async () => {
    const extraPort = await freePort();
    const configOf = (turn: number) => `sysName ${turn}\noverride ${ROOT}.2.0 integer ${turn}\n${PLUGIN}
      createUser ann SHA-256 passphrase1 AES\nrouser ann\nview v${turn} included system\nextend echo /bin/echo ${turn}
      ${turn % 2 ? `agentAddress udp:127.0.0.1:${extraPort},tcp:127.0.0.1:${extraPort}` : ''}`;
    const probe = join(scratchFolder({ 'probe.cjs': HEAP_PROBE }), 'probe.cjs');
    const wrapper = ['sh', '-c', 'node=$1; shift; exec "$node" --expose-gc -r "$0" "$@"', probe];
    const daemon = await startDaemon({ config: configOf(0), wrapper, hostMibs: true });
    const subagent = (await (await connectScripted(daemon.socket)).open()).serve([[`${ROOT}.1.0`, 'int', 7]]);
    await subagent.register(ROOT);
    const get = strictManager(daemon.port);
    const turns = async (from: number, to: number) => {
      for (let turn = from; turn <= to; turn++) {
        const reloading = daemon.reload({ config: configOf(turn) });
        const [name, overridden, served] = await get(SYS_NAME, `${ROOT}.2.0`, `${ROOT}.1.0`);
        expect([overridden, served, await reloading]).toEqual([name, '7', true]);
      }
      const logged = daemon.log().length;
      daemon.child.kill('SIGUSR2');
      const bytes = Number((await daemon.waitForLog(/holding (\d+) bytes/, logged))[1]);
      return { bytes, descriptors: readdirSync(`/proc/${daemon.pid}/fd`).length };
    };
    const warm = await turns(1, 200);
    const late = await turns(201, 1000);
    expect(await get(SYS_NAME)).toEqual(['1000']);
    expect(late.descriptors).toBeLessThanOrEqual(warm.descriptors);
    // On Node 24 the heap swings by up to 4 MB before it settles.
    expect(late.bytes - warm.bytes).toBeLessThan(5_000_000);
  });
});

describe.skipIf(lacksSnmpTools())('SIGTERM', () => {
  test('finishes a Set in flight, closes sessions with reasonShutdown, and leaves nothing behind', async () => {
    const daemon = await startDaemon({ config: `agentXTimeout 30\n${PLUGIN}` });
    const [{ pid: pluginPid }] = (await statusOf(daemon)).plugins;
    const subagent = await (await connectScripted(daemon.socket)).open();
    await subagent.register(ROOT);
    const setting = daemon.writer.set(`${ROOT}.1.0`, 'i', 1);
    const testSet = await subagent.next();
    daemon.child.kill('SIGTERM');
    await expect.poll(() => daemon.snmp.with('-t', '0.2').value(SYS_NAME)).toContain('Timeout');
    subagent.answerWith(() => ({})).reply(testSet);

    expect((await setting).stdout).toBe(`${ROOT}.1.0 = INTEGER: 1\n`);
    expect(await daemon.ended).toBe(0);
    await subagent.closed;
    expect(subagent.seen.map(({ type }) => type)).toEqual(['TestSet', 'CommitSet', 'CleanupSet', 'Close']);
    expect(subagent.seen.at(-1)!.reason).toBe(5);
    expect([daemon.pidFile, daemon.socket, `/proc/${pluginPid}`].filter(existsSync)).toEqual([]);
  });

  test('during the start, with a reload waiting, ends the daemon as cleanly', async () => {
    const daemon = await spawnDaemon({ config: PLUGIN });
    onTestFinished(daemon.dispose);
    await daemon.waitForLog(/read \//);
    daemon.child.kill('SIGHUP');
    expect(await daemon.stop()).toBe(0);
    expect([daemon.pidFile, daemon.socket].filter(existsSync)).toEqual([]);
  });
});
