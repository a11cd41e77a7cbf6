import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { lacksOtherUser } from '../support/admin.js';
import { agentxdPath } from '../support/daemon.js';
import { run, startProcess } from '../support/process.js';
import { lacks, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment } from '../support/snmp-tools.js';

const DEBIAN_FLAGS = '-u Debian-snmp -g Debian-snmp -I -smux,mteTrigger,mteTriggerConf -f'.split(' ');
const SET_UP = `ip link set lo up && mount -t tmpfs -o mode=755 var /var && mount -t tmpfs -o mode=755 run /run &&
  mount -t sysfs sysfs /sys && mkdir -p /var/lib/snmp && cp -a "$0/snmpd-state" /var/lib/snmp/snmpd.conf && mount --bind "$0/etc" /etc && exec "$@"`;

/** A host of its own for the default ports and paths: Debian's /etc/snmp, these files, and an empty /var and /run. */
async function startOnOwnHost(files: Record<string, string>, flags: string[] = [], setUp = 'true') {
  const folder = scratchFolder({ 'snmpd-state': '', ...files });
  for (const name of ['passwd', 'group', 'snmp'])
    await run('sh', ['-c', 'mkdir -p "$1" && cp -a "$0" "$1"', join('/etc', name), join(folder, 'etc')]);
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const command = ['--net', '--mount', 'sh', '-c', `${setUp} && ${SET_UP}`, folder, process.execPath, agentxdPath];
  const daemon = startProcess('unshare', [...command, ...flags], { env });
  onTestFinished(async () => void (await daemon.stop()));
  await daemon.waitForLog(/ready: /);
  const inside = (...words: string[]) =>
    run('nsenter', ['-t', String(daemon.pid), '--net', '--mount', ...words], {
      env: words[0] === process.execPath ? env : { ...netSnmpEnvironment(folder), ...env },
    });
  return { ...daemon, folder, inside };
}

const lacksDebianHost = () =>
  lacksOtherUser() ||
  lacksSnmpTools() ||
  lacksProgram('ip', 'iproute2') ||
  lacks(existsSync('/etc/snmp/snmpd.conf'), 'apt-get install snmpd');

describe.skipIf(lacksDebianHost())('in the place of snmpd, the daemon', () => {
  test("runs Debian's configuration and command line without a warning, and goes on with snmpd's identity", async () => {
    const state = 'oldEngineID 0x80001f8880aabbccdd\nengineBoots 41\ncreateUser authPrivUser SHA-256 passphrase1 AES\n';
    const host = await startOnOwnHost({ 'snmpd-state': state }, [...DEBIAN_FLAGS, '-p', '/run/snmpd.pid']);
    expect(host.log()).toMatch(/read .*\/etc\/snmp\/snmpd.conf/);
    for (const target of ['127.0.0.1', 'udp6:[::1]']) {
      const { stdout } = await host.inside('snmpwalk', '-v2c', '-c', 'public', '-On', target, '.1');
      expect(stdout).toContain('Sitting on the Dock of the Bay');
      expect(stdout).not.toContain('.1.3.6.1.2.1.2.');
    }
    const v3 = '-v3 -e 80001f8880aabbccdd -u authPrivUser -l priv -a SHA-256 -A passphrase1 -x AES -X passphrase1';
    expect((await host.inside('snmpget', ...v3.split(' '), '127.0.0.1', '.1.3.6.1.2.1.1.7.0')).stdout).toContain('72');
    expect((await host.inside(process.execPath, agentxdPath, 'status')).stdout).toContain('unix:/var/agentx/master');
    expect((await host.inside(process.execPath, agentxdPath, 'reload')).stdout).toBe('reloaded\n');
    expect((await host.inside('cat', '/var/lib/snmp/snmpd.conf')).stdout).toBe(state);
    expect(host.log()).not.toMatch(/warning|error/);
  });

  test('prefers its own file, and warns of the TCP wrappers that snmpd obeyed', async () => {
    const host = await startOnOwnHost({
      'etc/agentxd/agentxd.conf': 'rocommunity public',
      'etc/hosts.allow': '# snmpd: ALL\nALL: LOCAL\nsshd, \\\n SNMPD@host : 192.0.2.\nsnmptrapd: ALL\nsnmpd: [::1]\n',
      'etc/hosts.deny': 'ALL EXCEPT snmpd: ALL\r\nALL: ALL\r\n',
    });
    expect(host.log()).toContain('read /etc/agentxd/agentxd.conf\n');
    expect(host.log().match(/hosts\.\w+:\d+/g)).toEqual(['hosts.allow:3', 'hosts.allow:6', 'hosts.deny:2']);
  });

  test('answers a wildcard from the address that was asked, and waits for one that is missing', async () => {
    const config = 'rocommunity public\nagentAddress udp:161,udp:192.0.2.9:1161';
    const host = await startOnOwnHost({ 'etc/agentxd/agentxd.conf': config });
    expect(host.log()).toContain('this host does not have that address; will keep trying');
    await host.inside('ip', 'address', 'add', '192.0.2.9/32', 'dev', 'lo');
    await host.waitForLog(/now listening on udp:192.0.2.9:1161/);
    const get = ['snmpget', '-d', '-v2c', '-c', 'public', '--clientaddr=127.0.0.1'];
    for (const port of [161, 1161]) {
      const { stderr } = await host.inside(...get, `192.0.2.9:${port}`, '.1.3.6.1.2.1.1.5.0');
      expect(stderr).toContain(`packet from UDP: [192.0.2.9]:${port}`);
    }
  });

  test('starts with a warning where IPv6 is off', async () => {
    const host = await startOnOwnHost({}, [], 'echo 1 >/proc/sys/net/ipv6/conf/all/disable_ipv6');
    expect(host.log()).toContain('warning: cannot listen on udp6:[::1]:161');
    expect((await host.inside('snmpget', '-v1', '-c', 'public', '127.0.0.1', '.1.3.6.1.2.1.1.7.0')).code).toBe(0);
  });
});
