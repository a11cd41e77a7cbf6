import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { agentxd, statusOf } from '../support/admin.js';
import { spawnDaemon, startDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { startProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools, projectRoot } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { connectScripted } from '../support/scripted-subagent.js';
import { snmpTools } from '../support/snmp-tools.js';

const ROOT = '.1.3.6.1.4.1.32473';
const RECEIVER = `
import socket, sys
listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind(sys.argv[1])
print('bound', flush=True)
while True:
    print(listener.recv(4096).decode(), flush=True)`;
/** As a busy systemd does, it looks for the sender only some time after the message came. */
const SLOW_RECEIVER = `
import os, socket, struct, sys, time
listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.setsockopt(socket.SOL_SOCKET, socket.SO_PASSCRED, 1)
listener.bind(sys.argv[1])
print('bound', flush=True)
message, extras, _, _ = listener.recvmsg(4096, 1024)
time.sleep(0.3)
is_known = os.path.exists('/proc/%d' % struct.unpack('3i', extras[0][2])[0])
print('ready' if is_known and b'READY=1' in message.split(b'\\n') else 'lost', flush=True)`;
/** systemd-socket-activate passes all its sockets as one type, and systemd does not. */
const MIXED_ACTIVATOR = `
import os, socket, sys
udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
udp.bind(('127.0.0.1', int(sys.argv[1])))
unix = socket.socket(socket.AF_UNIX)
unix.bind(sys.argv[2])
unix.listen()
assert (udp.fileno(), unix.fileno()) == (3, 4)
for each in udp, unix:
    each.set_inheritable(True)
os.environ.update(LISTEN_PID=str(os.getpid()), LISTEN_FDS='2', LISTEN_FDNAMES='agentxd.socket:agentxd.socket')
os.execv(sys.argv[3], sys.argv[3:])`;

const lacksTools = () =>
  lacksSnmpTools() || lacksProgram('systemd-notify', 'systemd') || lacksProgram('python3', 'python3');

describe.skipIf(lacksTools())('under a service manager, the daemon', () => {
  test('says when it is ready, reloading, alive and stopping, and hides the socket from scripts', async () => {
    const path = join(scratchFolder(), 'notify');
    const manager = startProcess('python3', ['-c', RECEIVER, path]);
    onTestFinished(async () => void (await manager.stop()));
    await manager.waitForLog(/bound/);
    const daemon = await spawnDaemon({
      config: 'extend env $DIR/env',
      files: { env: '#!/bin/sh\necho "[$NOTIFY_SOCKET$WATCHDOG_USEC]"' },
      env: { NOTIFY_SOCKET: path, WATCHDOG_USEC: '600000' },
    });
    onTestFinished(daemon.dispose);
    await manager.waitForLog(/READY=1/);
    const { stdout } = await daemon.snmp.walk('.1.3.6.1.4.1.8072.1.3.2');
    expect(stdout).toContain('STRING: "[]"');
    await daemon.reload({ config: 'rocomunity x' });
    await manager.waitForLog(/READY=1[^]*READY=1[^]*WATCHDOG=1/);
    expect(await daemon.stop()).toBe(0);
    await manager.waitForLog(/STOPPING=1/);
    expect(manager.log().match(/READY|RELOADING|STOPPING/g)).toEqual(['READY', 'RELOADING', 'READY', 'STOPPING']);
  });

  test('is heard to be ready by systemd 245, whose systemd-notify does not wait', async () => {
    const old = `#!/bin/sh\n[ "$1" = --version ] && exec echo 'systemd 245 (245.4)'\n${findProgram('systemd-notify')} --no-block "$@"; exit`;
    const folder = scratchFolder({ 'systemd-notify': old });
    chmodSync(join(folder, 'systemd-notify'), 0o755);
    const manager = startProcess('python3', ['-c', SLOW_RECEIVER, join(folder, 'notify')]);
    onTestFinished(async () => void (await manager.stop()));
    await manager.waitForLog(/bound/);
    await startDaemon({ env: { NOTIFY_SOCKET: join(folder, 'notify'), PATH: `${folder}:${process.env.PATH}` } });
    expect((await manager.waitForLog(/ready|lost/))[0]).toBe('ready');
  });

  test("is reached by the unit's ExecReload, whatever AGENTXD_OPTIONS holds", async () => {
    const { configFile, folder } = await startDaemon({ config: 'persistentDir $DIR/elsewhere' });
    const [, command] = /^ExecReload=agentxd (.*)/m.exec(
      readFileSync(join(projectRoot, 'systemd/agentxd.service'), 'utf8'),
    )!;
    for (const options of [
      `-LOw -u root -I -cpu,smux -fCc ${configFile} -Lf /dev/null -p /run/x.pid udp:161`,
      `-Lsd --sysName=a --persistentDir=${folder}/elsewhere`,
    ]) {
      const words = command.replace('$AGENTXD_OPTIONS', options).split(' ');
      expect(await agentxd(words)).toMatchObject({ code: 0, stdout: 'reloaded\n' });
    }
  });

  test("takes snmpd's state from a credential, and passes over the unit's stand-in for it", async () => {
    const withCredential = (content: string) =>
      startDaemon({ env: { CREDENTIALS_DIRECTORY: scratchFolder({ 'snmpd.conf': content }) } });
    const { snmp } = await withCredential('oldEngineID 0x80001f8880aabbccdd\nengineBoots 41\n');
    expect(await snmp.value('.1.3.6.1.6.3.10.2.1.2.0')).toBe('INTEGER: 42');
    expect((await withCredential('#')).log()).not.toContain('snmpd.conf');
  });

  test('answers the request that started it, on the socket that it was handed', async () => {
    const port = await freePort();
    const folder = scratchFolder();
    const wrapper = ['systemd-socket-activate', '-d', '-l', `127.0.0.1:${port}`, '-E', 'SNMP_PERSISTENT_DIR'];
    const daemon = await spawnDaemon({ port, folder, wrapper, config: 'sysName woken' });
    onTestFinished(daemon.dispose);
    await daemon.waitForLog(/Listening on/);
    expect(await daemon.snmp.value('.1.3.6.1.2.1.1.5.0')).toBe('STRING: "woken"');
    expect((await statusOf(daemon)).listeners[0]).toMatchObject({ protocol: 'SNMP', state: 'inherited' });
  });

  test('tells SNMP from AgentX among the sockets of one unit, and keeps both over a reload', async () => {
    const [port, folder] = [await freePort(), scratchFolder()];
    const socket = join(folder, 'master');
    const daemon = await startDaemon({ folder, wrapper: ['python3', '-c', MIXED_ACTIVATOR, String(port), socket] });
    expect(await daemon.reload()).toBe(true);
    await (await (await connectScripted(socket)).open()).serve([[`${ROOT}.1.0`, 'int', 7]]).register(ROOT);
    expect(await snmpTools(`127.0.0.1:${port}`, folder).value(`${ROOT}.1.0`)).toBe('INTEGER: 7');
    expect(await daemon.stop()).toBe(0);
    expect(existsSync(socket)).toBe(true);
  });
});
