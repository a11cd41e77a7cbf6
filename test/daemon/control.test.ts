import { chmodSync, existsSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { agentxd, AS_NOBODY, ask, lacksOtherUser, statusOf } from '../support/admin.js';
import { agentxdPath, startDaemon } from '../support/daemon.js';
import { run } from '../support/process.js';
import { lacksSnmpTools, projectRoot } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { answerFrom, connectScripted } from '../support/scripted-subagent.js';

const ROOT = '.1.3.6.1.4.1.32473';
const open = async (socket: string, description: string) => (await connectScripted(socket)).open({ description });
const squeezed = ({ stdout }: { stdout: string }) => stdout.replace(/\/\S+\/agentxd.conf/g, 'conf').replace(/ +/g, ' ');

describe.skipIf(lacksSnmpTools())('agentxd status', () => {
  test("counts each subagent's requests, errors and timeouts, and keeps its name harmless", async () => {
    const daemon = await startDaemon({ config: 'agentXTimeout 1' });
    const subagent = await open(daemon.socket, 'red\x1b[31m\xc2\x9b');
    await subagent.register(ROOT);
    subagent.answerWith((request) => {
      const last = request.ranges[0].start.at(-1);
      return last === '1' ? answerFrom([], request) : last === '2' ? { error: 5, index: 1 } : undefined;
    });
    for (const last of [1, 2, 3]) await daemon.snmp.get(`${ROOT}.${last}`);

    const status = await statusOf(daemon);
    expect(status).toMatchObject({ pid: daemon.pid, requests: { received: 3, genErr: 2 } });
    expect(status.listeners).toEqual([
      { protocol: 'SNMP', address: `udp:127.0.0.1:${daemon.port}`, state: 'listening' },
      { protocol: 'AgentX', address: `unix:${daemon.socket}`, state: 'listening' },
    ]);
    const row = status.subagents.find(({ link }) => link === 'unix');
    expect(row).toMatchObject({ name: 'red\x1b[31m\x9b', requests: 3, errors: 1, timeouts: 1, regions: [ROOT] });
    expect(row.maxLatencyMs).toBeGreaterThan(0);
    const text = squeezed(await ask(daemon, 'status'));
    expect(text).toContain('red\\x1b[31m\\x9b unix 3 1 1');
    expect(text).toContain(`red\\x1b[31m\\x9b ${ROOT}`);
  });

  test("shows a plugin's restarts and a script's last run", async () => {
    const plugin = join(projectRoot, 'dist/subagents/example/index.js');
    const daemon = await startDaemon({ config: `subagent queues ${plugin} password=classified\nextend no /bin/false` });
    await daemon.snmp.walk('.1.3.6.1.4.1.8072.1.3.2');
    const from = daemon.log().length;
    process.kill((await statusOf(daemon)).plugins[0].pid, 'SIGKILL');
    await daemon.waitForLog(/the plugin is running/, from);
    const status = await statusOf(daemon);
    expect(status.plugins).toMatchObject([{ name: 'queues', restarts: 1, lastFailure: 'was ended by SIGKILL' }]);
    expect(status.scripts).toMatchObject([{ name: 'no', runs: 1, lastRunAt: expect.stringMatching(/^\d{4}-/) }]);
    expect(JSON.stringify(status)).not.toMatch(/classified|public/);
    expect((await ask(daemon, 'status')).stdout).toMatch(/\nPlugins\n +NAME +STATE[^]*\nScripts\n/);
  });
});

describe('the control socket', () => {
  test('is found by the state folder, however long, and goes with the daemon', async () => {
    const state = join(scratchFolder(), 'deep'.repeat(30));
    const [first, second] = await Promise.all([startDaemon(), startDaemon({ config: `persistentDir ${state}` })]);
    expect((await statusOf(first)).pid).toBe(first.pid);
    expect((await agentxd(['status', '-C', '-c', second.configFile])).stdout).toContain(`process ${second.pid},`);
    expect(statSync(join(state, 'control')).mode & 0o777).toBe(0o600);
    await second.stop();
    expect(existsSync(join(state, 'control'))).toBe(false);
    expect(await agentxd(['status', '--persistentDir', state])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no daemon is running'),
    });
  });

  test('outlives bad requests', async () => {
    const first = await startDaemon();
    for (const request of [
      '{\n',
      'null\n',
      '{"command":"explain"}\n',
      '{"command":"toString"}\n',
      'x'.repeat(70_000),
    ]) {
      const socket = connect(join(first.folder, 'state/control')).on('error', () => {});
      socket.resume().write(request);
      await new Promise((closed) => socket.on('close', closed));
    }
    expect((await statusOf(first)).pid).toBe(first.pid);
  });

  test.skipIf(lacksOtherUser())('is closed to other users, even in an open folder', async () => {
    const { folder } = await startDaemon();
    for (const path of [folder, join(folder, 'state')]) chmodSync(path, 0o755);
    const command = [...AS_NOBODY, process.execPath, agentxdPath, 'status', `--persistentDir=${folder}/state`];
    const { code, stderr } = await run(command[0], command.slice(1));
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('permission denied') });
  });
});

describe('agentxd explain', () => {
  test('takes a name from the MIB that -m and -M give', async () => {
    const mibs = scratchFolder({
      'own.txt': 'OWN-MIB DEFINITIONS ::= BEGIN own OBJECT IDENTIFIER ::= { iso 3 99 } END',
    });
    const { stdout } = await ask(await startDaemon(), 'explain', '-M', mibs, '-m', 'OWN-MIB', 'own.1');
    expect(stdout).toContain('.1.3.99.1 (OWN-MIB::own.1)');
  });

  test('tells who serves an OID, whom it hides, and what a Get gives', async () => {
    const daemon = await startDaemon();
    await (await open(daemon.socket, 'wide')).serve([]).register(ROOT);
    await (await open(daemon.socket, 'narrow')).serve([]).register(`${ROOT}.1`, { priority: 9 });
    const [held, nobody, bare] = await Promise.all(
      [`${ROOT}.1.0`, '.1.3.6.1.4.1.32474', 'sysName'].map((oid) => ask(daemon, 'explain', oid).then(squeezed)),
    );
    expect(held).toMatch(/Served by\n subagent "narrow".* priority 9\n\nWhich hides\n subagent "wide"/);
    expect(held).toContain('gives No Such Instance');
    expect(nobody).toMatch(/nobody[^]*gives No Such Object/);
    expect(bare).toContain('The first one below it is .1.3.6.1.2.1.1.5.0 (SNMPv2-MIB::sysName.0)');
  });

  test('names the line that allows or denies', async () => {
    const access = `view v included system
      view v excluded sysContact
      rocommunity hushhush 192.0.2.0/24 -V v
      createUser ann SHA-256 passphrase1
      rouser ann priv`;
    const daemon = await startDaemon({ access });
    const explain = (line: string) => ask(daemon, 'explain', ...line.split(' ')).then(squeezed);
    const [allowed, excluded, stranger, weak, unknown] = await Promise.all([
      explain('sysName.0 --community hushhush --from 192.0.2.1'),
      explain('sysContact.0 --community hushhush --from 192.0.2.1'),
      explain('sysName.0 --community hushhush --from 198.51.100.1'),
      explain('sysName.0 --user ann'),
      explain('sysName.0 --user bob'),
    ]);
    expect(allowed).toMatch(/Reading: allowed[^]*conf:4 includes .1.3.6.1.2.1.1\n\nWriting: denied/);
    expect(excluded).toMatch(/Reading: denied, so the manager gets No Such Object[^]*conf:5 excludes/);
    expect(stranger).toMatch(/gets no reply\n conf:6 accepts the community only from 192.0.2.0\/24/);
    expect(weak).toMatch(/authorizationError[^]*conf:8 does not apply/);
    expect(unknown).toContain('there is no active user "bob"');
    expect(allowed).not.toContain('hushhush');
  });
});
