import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { OPEN_ACCESS, startDaemon, type TestDaemon } from '../support/daemon.js';
import { lacksNetworkNamespace } from '../support/network-namespace.js';
import { startPeer } from '../support/peers.js';
import { run, startProcess } from '../support/process.js';
import { findProgram, lacks, lacksProgram, lacksRoot, lacksSnmpTools } from '../support/requirements.js';
import { connectScripted } from '../support/scripted-subagent.js';
import { snmpTools } from '../support/snmp-tools.js';

const ZEBRA = '/usr/lib/frr/zebra';
const REGISTRATIONS = '.1.3.6.1.2.1.74.1.4.2.1.3';
const names = ({ lines }: { lines: string[] }) => lines.map((line) => line.split(' ')[0]);

/** A daemon in a network of its own with two routes. Zebra changes its user, which a user namespace would not allow. */
async function startOnNetwork() {
  const setUp = `mount -t sysfs sysfs /sys; ip link set lo up; ip link add v0 type veth peer name v1
    ip address add 192.0.2.1/24 dev v0; ip link set v0 up; ip link set v1 up; ip route add 198.51.100.0/24 via 192.0.2.9`;
  const holder = startProcess('unshare', ['--net', '--mount', 'sh', '-ec', `${setUp}; echo open; exec cat`], {
    stdio: 'pipe',
  });
  onTestFinished(async () => void (await holder.stop()));
  await holder.waitForLog(/open/);
  const wrapper = ['nsenter', `--target=${holder.pid}`, '--net', '--mount'];
  const daemon = await startDaemon({ hostMibs: true, wrapper, config: 'agentXPerms 777 777' });
  chmodSync(daemon.folder, 0o777);
  const snmp = snmpTools(`udp:127.0.0.1:${daemon.port}`, daemon.folder, [], wrapper);
  const startInside = (...words: string[]) => startPeer(daemon, wrapper[0], ...wrapper.slice(1), ...words);
  return { ...daemon, snmp, startInside };
}

const hasRegistered = ({ snmp }: Pick<TestDaemon, 'snmp'>, subtree: string) =>
  expect.poll(async () => (await snmp.bulkWalk(REGISTRATIONS)).stdout).toContain(`OID: ${subtree}\n`);

describe.skipIf(lacksSnmpTools())('a subagent takes nothing that pollers keep under snmpd', () => {
  const lacksNetwork = lacksRoot() || lacksNetworkNamespace();

  test.skipIf(lacksNetwork || lacks(existsSync(ZEBRA), 'apt-get install frr frr-snmp'))("FRR's zebra", async () => {
    const daemon = await startOnNetwork();
    const { snmp, folder } = daemon;
    const table = '.1.3.6.1.2.1.4.24.4';
    const before = await snmp.walk(table);
    expect(before.lines.length).toBeGreaterThan(20);
    mkdirSync(join(folder, 'net-snmp'), { recursive: true });
    chmodSync(join(folder, 'net-snmp'), 0o777);
    writeFileSync(join(folder, 'net-snmp/frr.conf'), `agentXSocket ${daemon.socket}\n`);
    writeFileSync(join(folder, 'zebra.conf'), 'agentx\n');
    const files = ['-f', `${folder}/zebra.conf`, '-i', `${folder}/zebra.pid`, '-z', `${folder}/zserv`];
    const zebra = daemon.startInside(
      ZEBRA,
      '--log',
      'stdout',
      '-M',
      'snmp',
      ...files,
      '--vty_socket',
      folder,
      '-P',
      '0',
    );
    await zebra.waitForLog(/subagent connected/);
    await hasRegistered(daemon, `${table}.1.16`);
    expect((await snmp.walk(table)).lines).toEqual(before.lines);
    expect((await snmp.bulkWalk(table)).lines).toEqual(before.lines);
    expect((await snmp.get(...names(before))).lines).toEqual(before.lines);
  });

  test.skipIf(lacksNetwork || lacksProgram('keepalived', 'keepalived'))(
    'keepalived survives walks during its start',
    async () => {
      const daemon = await startOnNetwork();
      const file = join(daemon.folder, 'keepalived.conf');
      writeFileSync(
        file,
        'vrrp_instance one {\n interface v0\n virtual_router_id 7\n virtual_ipaddress {\n  192.0.2.50\n }\n}\n',
      );
      const pids = ['-p', `${daemon.folder}/k.pid`, '-r', `${daemon.folder}/vrrp.pid`];
      const keepalived = daemon.startInside(
        findProgram('keepalived')!,
        '-n',
        '-l',
        '-P',
        '-x',
        '-A',
        `unix:${daemon.socket}`,
        '-f',
        file,
        ...pids,
      );
      const walked = async () => (await daemon.snmp.walk('.1.3.6.1.4.1.9586')).stdout;
      await expect.poll(walked, { interval: 1 }).toContain('STRING: "one"');
      expect(keepalived.log()).not.toMatch(/segmentation|signal 11/i);
    },
  );

  test.skipIf(lacksProgram('snmpd', 'snmpd'))('a whole snmpd -X', async () => {
    const daemon = await startDaemon({ hostMibs: true, config: 'disk /\nproc nothing' });
    const steady = ['25.2.3.1.3', '25.3.2.1.3', '25.3.8.1.2', '4.20.1.1'].map((column) => `.1.3.6.1.2.1.${column}`);
    steady.push(...['2.1.2', '9.1.2', '10.1.4', '13.15.1.1.2'].map((column) => `.1.3.6.1.4.1.2021.${column}`));
    const read = async () =>
      (await Promise.all(steady.map((column) => daemon.snmp.bulkWalk(column)))).flatMap(({ lines }) => lines);
    const before = await read();
    const snmpd = startPeer(daemon, findProgram('snmpd')!, '-f', '-Lo', '-C', '-X', '-x', daemon.socket, '-I', '-smux');
    await snmpd.waitForLog(/NET-SNMP version 5[\d.]*\n/);
    await hasRegistered(daemon, '.1.3.6.1.2.1.25.2.3.1.3');
    expect(await read()).toEqual(before);
  });

  test('what replaces a host object under snmpd does so here', async () => {
    const daemon = await startDaemon({ hostMibs: true });
    const memory = '.1.3.6.1.4.1.2021.4';
    const ifAlias = '.1.3.6.1.2.1.31.1.1.1.18';
    const session = await (await connectScripted(daemon.socket)).open();
    session.serve([
      [`${memory}.5.0`, 'int', 5],
      [`${memory}.6.0`, 'int', 6],
      [`${ifAlias}.1`, 'int', 18],
    ]);
    for (const subtree of [`${memory}.5`, ifAlias, memory]) expect((await session.register(subtree)).error).toBe(0);
    expect(await daemon.snmp.value(`${memory}.5.0`)).toBe('INTEGER: 5');
    expect(await daemon.snmp.value(`${memory}.6.0`)).not.toBe('INTEGER: 6');
    const aliases = await daemon.snmp.bulkWalk(ifAlias);
    expect(aliases.lines[0]).toBe(`${ifAlias}.1 = INTEGER: 18`);
    expect(aliases.lines).toHaveLength((await daemon.snmp.walk('.1.3.6.1.2.1.31.1.1.1.1')).lines.length);

    await session.register(memory, { priority: 100 });
    expect(await daemon.snmp.value(`${memory}.6.0`)).toBe('INTEGER: 6');
    expect(await daemon.snmp.value(`${memory}.3.0`)).toMatch(/^No Such/);
  });

  test.skipIf(lacksProgram('snmptrapd', 'snmptrapd'))('snmptrapd shows its users in its own context', async () => {
    const daemon = await startDaemon({ access: `${OPEN_ACCESS}\nrocommunity trapd 127.0.0.1 .1 snmptrapd` });
    const file = join(daemon.folder, 'trapd.conf');
    writeFileSync(file, 'createUser alice SHA alicepassword\ndisableAuthorization yes\n');
    startPeer(
      daemon,
      findProgram('snmptrapd')!,
      '-f',
      '-Lo',
      '-C',
      '-c',
      file,
      '-x',
      daemon.socket,
      `unix:${daemon.folder}/traps`,
    );
    const users = async () => (await daemon.snmp.with('-c', 'trapd').bulkWalk('.1.3.6.1.6.3.15.1.2.2.1.3')).stdout;
    await expect.poll(users).toContain('STRING: "alice"');
  });

  test.skipIf(lacksRoot())('a group that cannot reach the socket is warned of', async () => {
    const daemon = await startDaemon({ config: 'agentXSocket $DIR/agentx/master\nagentXPerms 660 750 root nogroup' });
    expect(daemon.log()).toContain(
      `cannot pass the folder ${daemon.folder} (mode 700); run "chmod o+x ${daemon.folder}"`,
    );
    await run('chmod', ['o+x', daemon.folder]);
    const from = daemon.log().length;
    await daemon.reload();
    expect(daemon.log().slice(from)).not.toContain('cannot pass');
  });
});
