import { chmodSync, chownSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { AS_NOBODY, lacksOtherUser, NOBODY, statusOf } from '../support/admin.js';
import { spawnDaemon, startDaemon } from '../support/daemon.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { nodeScript, runCommand, scratchFolder } from '../support/scratch.js';

const SYS_LOCATION = '.1.3.6.1.2.1.1.6.0';

function openFolder(owner = 0) {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  chownSync(folder, owner, owner);
  return folder;
}

const idsOf = (pid: number) =>
  readFileSync(`/proc/${pid}/status`, 'utf8')
    .match(/^(Uid|Gid|Groups|CapEff):.*/gm)!
    .map((line) => line.trim().replace(/\s+/g, ' '));

describe.skipIf(lacksSnmpTools() || lacksOtherUser())('agentuser and agentgroup', () => {
  test("give up root after binding, and keep state, reload and a pid file in root's folder working", async () => {
    const folder = openFolder();
    await (await startDaemon({ folder, files: { 'state/plugin-a.json': '' } })).stop();
    const args = ['-u', 'nobody', '-g', '12345', '-Le', '-Lf', join(folder, 'log')];
    const daemon = await startDaemon({ folder, args });
    expect(idsOf(daemon.pid)).toEqual([
      `Uid: ${NOBODY} ${NOBODY} ${NOBODY} ${NOBODY}`,
      'Gid: 12345 12345 12345 12345',
      'Groups: 12345',
      'CapEff: 0000000000000000',
    ]);
    expect(statSync(join(folder, 'state/plugin-a.json')).uid).toBe(NOBODY);
    expect(readFileSync(daemon.pidFile, 'utf8')).toBe(`${daemon.pid}\n`);
    expect((await daemon.writer.set(SYS_LOCATION, 's', 'kept')).code).toBe(0);
    expect(await daemon.reload()).toBe(true);
    expect((await statusOf(daemon)).pid).toBe(daemon.pid);
    expect(await daemon.stop()).toBe(0);
    expect(daemon.log()).not.toMatch(/(warning|error): (?!\/etc\/hosts)/);
    expect(readdirSync(folder).filter((name) => name.startsWith('pid'))).toEqual([]);
    const again = await startDaemon({ folder, config: `agentuser #${NOBODY}` });
    expect(await again.snmp.value(SYS_LOCATION)).toBe('STRING: "kept"');
  });

  test('do not give away a folder that holds other things', async () => {
    const folder = openFolder();
    const daemon = await spawnDaemon({ folder, config: 'agentuser nobody\npersistentDir $DIR' });
    expect(await daemon.ended).toBe(1);
    expect(daemon.log()).toContain(`user nobody may not write in ${folder}`);
    expect(statSync(folder).uid).toBe(0);
    expect(existsSync(daemon.pidFile)).toBe(false);
  });

  test('are refused when the daemon does not start as root', async () => {
    const daemon = await spawnDaemon({ folder: openFolder(NOBODY), wrapper: AS_NOBODY, args: ['-u', 'daemon'] });
    expect(await daemon.ended).toBe(1);
    expect(daemon.log()).toContain('agentuser (or -u) needs the daemon to start as root');
  });
});

describe.skipIf(lacksSnmpTools() || lacksOtherUser())('a daemon that starts without root', () => {
  test('answers though it has no state folder', async () => {
    const config = `persistentDir ${openFolder()}/closed`;
    const { snmp, log } = await startDaemon({ folder: openFolder(NOBODY), wrapper: AS_NOBODY, config });
    expect(await snmp.value(SYS_LOCATION)).toBe('STRING: "Unknown"');
    expect(log()).toContain('will not reach this daemon');
  });

  test("replaces a dead socket of root's, and opens its own to a group that it is in", async () => {
    const folder = openFolder(NOBODY);
    const leaveSocket = `import { createServer } from 'node:net';
      createServer().listen(${JSON.stringify(join(folder, 'left-behind'))}, () => process.kill(process.pid, 'SIGKILL'));`;
    await runCommand(nodeScript(leaveSocket)).catch(() => {});
    const socket = join(folder, 'left-behind');
    expect(statSync(socket).uid).toBe(0);
    const wrapper = [...AS_NOBODY.slice(0, -1), '--groups=12345'];
    await startDaemon({ folder, wrapper, config: `agentXSocket ${socket}\nagentXPerms 0660 0755 root 12345` });
    expect(statSync(socket)).toMatchObject({ uid: NOBODY, gid: 12345, mode: 0o140660 });
  });
});
