import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { statusOf } from '../support/admin.js';
import { type DaemonOptions, startDaemon } from '../support/daemon.js';
import { lacksNetworkNamespace, openNetworkNamespace } from '../support/network-namespace.js';
import { run, startProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment } from '../support/snmp-tools.js';

/** Does what systemd would for the sockets in its first argument, each [family, type, address, device]. */
const ACTIVATOR = `
import json, os, socket, sys
sockets = []
for family, kind, address, device in json.loads(sys.argv[1]):
    one = socket.socket(getattr(socket, 'AF_' + family), getattr(socket, 'SOCK_' + kind))
    one.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    if device: one.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, device.encode())
    one.bind(address if family == 'UNIX' else tuple(address))
    if kind == 'STREAM': one.listen()
    one.set_inheritable(True)
    sockets.append(one)
os.environ.update(LISTEN_PID=str(os.getpid()), LISTEN_FDS=str(len(sockets)))
os.execvp(sys.argv[2], sys.argv[2:])`;
/** The namespace's own /sys hides the cgroups, which ss needs. */
const MOUNT_CGROUPS = `
  at=$(awk '$3 == "cgroup2" { print $2; exit }' /proc/mounts)
  [ -z "$at" ] || { mount -t tmpfs none /sys/fs/cgroup; mkdir -p "$at"; mount -t cgroup2 none "$at"; }
  exec "$@"`;
const WITH_CGROUPS = ['unshare', '-Cm', 'sh', '-ec', MOUNT_CGROUPS, 'sh'];
const activate = (...sockets: unknown[][]) => [...WITH_CGROUPS, 'python3', '-c', ACTIVATOR, JSON.stringify(sockets)];
const ACCESS = 'rocommunity public\nrocommunity6 public';
const [MGMT, MGMT_SECOND, MGMT_V6, PUBLIC, PUBLIC_V6] = [
  '192.0.2.1',
  '192.0.2.2',
  '[2001:db8:1::1]',
  '198.51.100.1',
  '[2001:db8:2::1]',
];

const lacksTools = () => lacksNetworkNamespace() || lacksSnmpTools() || lacksProgram('python3', 'python3');

describe.skipIf(lacksTools())('on a host with a management link and a public one', () => {
  let host, manager, inManager: string[];
  beforeAll(async () => {
    host = await openNetworkNamespace();
    manager = startProcess(
      host.wrapper[0],
      [...host.wrapper.slice(1), 'unshare', '-n', 'sh', '-c', 'echo open; exec cat'],
      { stdio: 'pipe' },
    );
    await manager.waitForLog(/open/);
    inManager = [...host.wrapper, 'nsenter', `--target=${manager.pid}`, '--net'];
    await host.shell(`
      far() { nsenter --target=${manager.pid} --net "$@"; }
      link() {
        ip link add name $1 type veth peer name $1 netns ${manager.pid}
        ip addr add $2.1/24 dev $1; ip addr add $3::1/64 dev $1 nodad; ip link set $1 up
        far ip addr add $2.9/24 dev $1; far ip addr add $3::9/64 dev $1 nodad; far ip link set $1 up
      }
      link mgmt 192.0.2 2001:db8:1; link public 198.51.100 2001:db8:2
      ip addr add ${MGMT_SECOND}/24 dev mgmt; far ip link set lo up`);
  });
  afterAll(async () => void (await Promise.all([manager.stop(), host.close()])));

  const start = ({ wrapper = [], ...options }: DaemonOptions) =>
    startDaemon({ access: ACCESS, port: 1161, wrapper: [...host.wrapper, ...wrapper], ...options });

  /** Where snmpget's answer came from. With no socket for it, the kernel refuses at once, which spares a timeout. */
  async function answerer(address: string, transport = 'udp') {
    const target = `${transport}${address.startsWith('[') ? '6' : ''}:${address}:161`;
    const [program, ...words] = [
      ...inManager,
      'snmpget',
      '-d',
      '-v2c',
      '-cpublic',
      '-t20',
      '-r0',
      target,
      '.1.3.6.1.2.1.1.5.0',
    ];
    const { stderr } = await run(program, words, { env: netSnmpEnvironment(scratchFolder()) });
    return /Received \d+ byte.* from \S+ \[(.*?)\]/.exec(stderr)?.[1] ?? stderr;
  }
  async function isRefused(address: string) {
    const script = `const socket = dgram.createSocket('udp${address.startsWith('[') ? 6 : 4}');
      socket.on('error', ({ code }) => { console.log(code); socket.close(); });
      socket.connect(161, '${address.replace(/[[\]]/g, '')}', () => socket.send('?'));
      setTimeout(() => socket.close(), 10000).unref();`;
    return (
      (await run(inManager[0], [...inManager.slice(1), process.execPath, '-e', script])).stdout === 'ECONNREFUSED\n'
    );
  }
  const socketsOn161 = async () => (await host.shell('ss -Hlntu sport = :161')).split('\n').filter(Boolean);

  test('ADDRESS@DEVICE answers on that device alone, from the address that was asked', async () => {
    const daemon = await start({ config: 'agentAddress udp:@mgmt:2161,udp:192.0.2.1@mgmt:161,udp6:[::]@mgmt:161' });
    expect(await answerer(MGMT)).toBe(MGMT);
    expect(`[${await answerer(MGMT_V6)}]`).toBe(MGMT_V6);
    expect([await isRefused(MGMT_SECOND), await isRefused(PUBLIC_V6)]).toEqual([true, true]);

    expect(await daemon.reload({ access: ACCESS, config: 'agentAddress @mgmt' })).toBe(true);
    expect(await answerer(MGMT_SECOND)).toBe(MGMT_SECOND);
    expect([await isRefused(PUBLIC), await isRefused(MGMT_V6)]).toEqual([true, true]);
    expect((await socketsOn161()).filter((line) => !line.includes('%mgmt:'))).toEqual([]);

    expect(await daemon.reload({ access: ACCESS, config: 'agentAddress udp:161' })).toBe(true);
    expect(await answerer(PUBLIC)).toBe(PUBLIC);
    expect(await daemon.reload({ access: ACCESS, config: `agentAddress ${PUBLIC}@mgmt` })).toBe(true);
    expect(await isRefused(PUBLIC)).toBe(true);
  });

  test('the ready line leaves out what is not bound, and a device may come later', async () => {
    const daemon = await start({ config: 'agentAddress @late,203.0.113.1,tcp:192.0.2.1@mgmt' });
    expect(daemon.log()).toMatch(/ready: SNMP on udp:127.0.0.1:1161; /);
    expect(daemon.log()).toContain('no interface or VRF named late');
    expect(daemon.log()).toContain('"ListenStream=192.0.2.1:161", "BindToDevice=mgmt"');
    expect(await socketsOn161()).toEqual([]);
    await host.shell('ip link add name late type bridge');
    await daemon.waitForLog(/now listening on udp:0.0.0.0@late:161/);
  });

  test('where the kernel will not have it, the address stays closed and the log gives the unit', async () => {
    await host.shell('echo 1 >/proc/sys/net/ipv6/bindv6only');
    onTestFinished(() => host.shell('echo 0 >/proc/sys/net/ipv6/bindv6only'));
    const daemon = await start({ config: 'agentAddress @mgmt' });
    expect(daemon.log()).toContain('"ListenDatagram=0.0.0.0:161", "BindToDevice=mgmt"');
    expect(await socketsOn161()).toEqual([]);
  });

  test.skipIf(lacksProgram('snmptrapd', 'snmptrapd'))('a sink with a device is reached through it', async () => {
    const folder = scratchFolder({ conf: 'disableAuthorization yes\n' });
    const flags = ['-f', '-Lo', '-n', '-C', '-c', join(folder, 'conf'), '-F', 'agent %a, %b\n', 'udp:162'];
    const receiver = startProcess(inManager[0], [...inManager.slice(1), findProgram('snmptrapd')!, ...flags], {
      env: netSnmpEnvironment(folder),
    });
    onTestFinished(async () => void (await receiver.stop('SIGKILL')));
    await receiver.waitForLog(/NET-SNMP version/);
    // The host's routes would send this out of the public link.
    await start({ config: 'trapsink 198.51.100.9@mgmt public' });
    expect((await receiver.waitForLog(/agent (\S+), UDP: \[(.*?)\]/)).slice(1)).toEqual([MGMT, MGMT]);
  });

  describe('a socket from systemd', () => {
    const WILDCARD = ['INET', 'DGRAM', ['0.0.0.0', 161], ''];
    /** As systemd 252 has it: the socket is in the cgroup of its unit, and systemctl prints this for each unit. */
    const inUnit = (settings: string, ss = findProgram('ss')) => {
      const folder = scratchFolder({
        ss: `#!/bin/sh\n${ss} "$@" | sed 's|cgroup:[^ ]*|cgroup:/system.slice/a.socket|'`,
        systemctl: `#!/bin/sh\nshift 4; for unit; do printf '${settings}\\n\\n'; done`,
      });
      for (const name of ['ss', 'systemctl']) chmodSync(join(folder, name), 0o755);
      return { PATH: `${folder}:${process.env.PATH}` };
    };

    test('with BindToDevice= keeps the daemon off other links, whatever the configuration adds', async () => {
      const daemon = await start({
        wrapper: activate(['INET', 'DGRAM', ['0.0.0.0', 161], 'mgmt'], ['INET', 'STREAM', [MGMT, 161], 'mgmt']),
        config: `agentAddress udp:161,udp6:161,tcp:${MGMT}@mgmt`,
      });
      expect([await answerer(MGMT_SECOND), await answerer(MGMT, 'tcp')]).toEqual([MGMT_SECOND, MGMT]);
      expect([await isRefused(PUBLIC), await isRefused(PUBLIC_V6)]).toEqual([true, true]);
      expect(daemon.log().match(/not listening on \S+/g)).toEqual(['not listening on udp6:[::]:161,']);
    });

    test.each([
      ['has an address filter', 'IPAddressDeny=0.0.0.0/0 ::/0\\nLoadState=loaded', undefined],
      ['is of a unit that systemctl does not know', 'IPAddressDeny=\\nLoadState=not-found', undefined],
      ['ss does not show', 'LoadState=loaded', 'false'],
    ])('that %s gets no sockets beside it', async (_, settings, ss) => {
      const daemon = await start({ wrapper: activate(WILDCARD), env: inUnit(settings, ss) });
      expect(await answerer(MGMT)).toBe(MGMT);
      expect(await socketsOn161()).toHaveLength(1);
      expect(daemon.log()).toContain('give each address a ListenDatagram= line');
    });

    test('that is dual-stack answers IPv4 from the address that was asked, and stands for udp:161', async () => {
      const daemon = await start({
        wrapper: activate(['INET6', 'DGRAM', ['::', 161], '']),
        config: 'agentAddress udp:161,udp6:161',
        env: inUnit('IPAddressDeny=\\nRestrictNetworkInterfaces=~\\nLoadState=loaded'),
      });
      expect([await answerer(MGMT_SECOND), `[${await answerer(PUBLIC_V6)}]`]).toEqual([MGMT_SECOND, PUBLIC_V6]);
      await host.shell('ip addr add 192.0.2.3/24 dev mgmt');
      expect(await answerer('192.0.2.3')).toBe('192.0.2.3');
      expect(daemon.log()).not.toContain('warning');
    });

    test('of another network namespace is served', async () => {
      const folder = scratchFolder();
      const sockets = activate(
        WILDCARD,
        ['INET6', 'DGRAM', [MGMT_V6.slice(1, -1), 161], ''],
        ['INET', 'STREAM', [MGMT, 161], ''],
        ['UNIX', 'STREAM', join(folder, 'master'), ''],
      );
      // The shell stands for systemd, which stays in the namespace of the sockets.
      const parent = ['sh', '-c', 'setpriv --pdeathsig KILL "$@" & trap "kill $!" TERM; wait; wait', 'sh'];
      const daemon = await start({ folder, wrapper: [...parent, ...sockets, 'unshare', '-n'] });
      expect([await answerer(MGMT), `[${await answerer(MGMT_V6)}]`, await answerer(MGMT, 'tcp')]).toEqual([
        MGMT,
        MGMT_V6,
        MGMT,
      ]);
      expect((await statusOf(daemon)).listeners).toContainEqual({
        protocol: 'AgentX',
        address: `unix:${folder}/master`,
        state: 'inherited',
      });
    });
  });
});
