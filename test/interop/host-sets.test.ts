import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { type DaemonOptions, startDaemon } from '../support/daemon.js';
import { lacksNetworkNamespace, openNetworkNamespace } from '../support/network-namespace.js';
import { startProcess } from '../support/process.js';
import { lacksProgram, lacksRoot, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { snmpTools } from '../support/snmp-tools.js';

const ADMIN_STATUS = '.1.3.6.1.2.1.2.2.1.7';
const IF_X_ENTRY = '.1.3.6.1.2.1.31.1.1.1';
const ALIAS = `${IF_X_ENTRY}.18`;
const [FORWARDING, TTL, FORWARDING_6, HOP_LIMIT] = [1, 2, 25, 26].map((id) => `.1.3.6.1.2.1.4.${id}.0`);
const REFUSER = '.1.3.6.1.4.1.8072.9999.1';

describe.skipIf(lacksNetworkNamespace() || lacksSnmpTools())('Sets of the host MIBs', () => {
  let network: Awaited<ReturnType<typeof openNetworkNamespace>>;
  beforeAll(async () => {
    network = await openNetworkNamespace();
    await network.shell(`
      echo 0 > /proc/sys/net/ipv4/ip_forward; echo 0 > /proc/sys/net/ipv6/conf/all/forwarding
      ip link add eth0 index 2 type veth peer name eth1 index 3; ip link set eth1 alias kernel`);
  });
  afterAll(() => network.close());

  async function start(options: DaemonOptions = {}, wrapper = network.wrapper) {
    const config = `hostCacheTime 600\n${options.config ?? ''}`;
    const daemon = await startDaemon({ hostMibs: true, wrapper, port: 1161, ...options, config });
    const snmp = snmpTools('udp:127.0.0.1:1161', daemon.folder, [], wrapper.slice(0, wrapper.indexOf('setpriv') >>> 0));
    return {
      ...daemon,
      get: async (...oids: string[]) => (await snmp.with('-Oqv').get(...oids)).lines,
      async set(...words: string[]) {
        const { stderr, code } = await snmp.with('-c', 'private').set(...words);
        return code === 0 ? 'noError' : (/Reason: \(?(\w+)/.exec(stderr)?.[1] ?? stderr);
      },
    };
  }
  const sysctls = async (...names: string[]) =>
    (await network.shell(`cd /proc/sys/net; cat ${names.join(' ')}`)).trim().split('\n').map(Number);
  const isUp = async (name: string) => /[<,]UP/.test(await network.shell(`ip link show ${name}`));

  it('change the kernel, show at once, and are undone whole', async () => {
    const files = { refuse: '#!/bin/sh\n[ "$1" = -s ] && echo wrong-value\nexit 0\n' };
    const { get, set } = await start({ files, config: `pass ${REFUSER} $DIR/refuse` });
    const oids = [`${ADMIN_STATUS}.2`, `${ALIAS}.2`, FORWARDING, TTL, FORWARDING_6, HOP_LIMIT];
    const change = ['1', 'uplink', '1', '77', '1', '55'].flatMap((value, at) => [
      oids[at],
      at === 1 ? 's' : 'i',
      value,
    ]);
    const kernel = () =>
      sysctls('ipv4/ip_forward ipv4/ip_default_ttl', 'ipv?/conf/eth?/forwarding', 'ipv6/conf/eth?/hop_limit');
    await network.shell('cd /proc/sys/net; echo 1 | tee ipv?/conf/eth1/forwarding; echo 9 > ipv6/conf/eth1/hop_limit');
    expect(await get(...oids)).toEqual(['2', '""', '2', '64', '2', '64']);

    expect(await set(...change, `${REFUSER}.0`, 'i', '1')).not.toBe('noError');
    expect([await isUp('eth0'), await kernel()]).toEqual([false, [0, 64, 0, 1, 0, 1, 64, 9]]);
    expect(await get(...oids)).toEqual(['2', '""', '2', '64', '2', '64']);

    expect(await set(...change)).toBe('noError');
    expect([await isUp('eth0'), await kernel()]).toEqual([true, [1, 77, 1, 1, 1, 1, 55, 9]]);
    expect(await get(...oids)).toEqual(['1', '"uplink"', '1', '77', '1', '55']);

    expect(await set(`${ADMIN_STATUS}.2`, 'i', '3')).toBe('wrongValue');
    expect(await set(`${ADMIN_STATUS}.99`, 'i', '1')).toBe('noCreation');
    expect(await set(HOP_LIMIT, 'i', '0')).toBe('wrongValue');
    expect(await set(`${ALIAS}.2`, 's', 'x'.repeat(65))).toBe('wrongLength');
    expect(await set(`${IF_X_ENTRY}.16.2`, 'i', '1')).toBe('notWritable');
    expect(await set(`${IF_X_ENTRY}.14.2`, 'i', '1')).toBe('inconsistentValue');
  });

  it("take over snmpd's aliases, and keep them by name across a restart", async () => {
    const folder = scratchFolder();
    mkdirSync(`${folder}/state`);
    writeFileSync(`${folder}/state/snmpd.conf`, 'ifXTable .1 14:0 18:"old one" $\nifXTable .3 14:0 18:0x $\n');
    const options = { folder, config: 'linkUpDownNotifications yes' };
    await network.shell('ip link add br0 index 8 type bridge');
    const first = await start(options);
    expect(await first.get(`${ALIAS}.1`, `${ALIAS}.3`)).toEqual(['"old one"', '"kernel"']);
    expect(await first.set(`${ALIAS}.8`, 's', 'guests', `${ALIAS}.3`, 's', '', `${IF_X_ENTRY}.14.8`, 'i', '2')).toBe(
      'noError',
    );
    await first.stop();
    await network.shell('ip link delete br0; ip link add br0 index 9 type bridge');
    const { get } = await start(options);
    expect(await get(`${ALIAS}.1`, `${ALIAS}.3`, `${ALIAS}.9`)).toEqual(['"old one"', '""', '"guests"']);
    expect(await get(`${IF_X_ENTRY}.14.3`, `${IF_X_ENTRY}.14.9`)).toEqual(['1', '2']);
  });

  describe.skipIf(lacksRoot() || lacksProgram('setpriv', 'util-linux'))('by a user other than root', () => {
    async function startAsNobody(capabilities: string) {
      const folder = scratchFolder();
      chmodSync(folder, 0o777);
      const holder = startProcess('unshare', ['--net', 'sh', '-ec', 'ip link set lo up; echo open; exec cat'], {
        stdio: 'pipe',
      });
      onTestFinished(async () => void (await holder.stop()));
      await holder.waitForLog(/open/);
      const flags = [
        '--reuid=65534',
        '--regid=65534',
        '--clear-groups',
        `--inh-caps=${capabilities}`,
        `--ambient-caps=${capabilities}`,
      ];
      return start({ folder }, ['nsenter', `--net=/proc/${holder.pid}/ns/net`, 'setpriv', ...flags]);
    }

    it('fail cleanly, and the log names the drop-in', async () => {
      const { set, get, log } = await startAsNobody('-all');
      expect([await set(TTL, 'i', '9'), await set(`${ADMIN_STATUS}.1`, 'i', '1')]).toEqual([
        'notWritable',
        'notWritable',
      ]);
      expect(await set(`${ALIAS}.1`, 's', 'needs none')).toBe('noError');
      expect(await get(TTL)).toEqual(['64']);
      expect(log()).toMatch(
        /ipDefaultTTL is refused.*network-sets\.conf[^]*ifAdminStatus is refused.*network-sets\.conf/,
      );
    });

    it('work with what the drop-in gives', async () => {
      const { set, get } = await startAsNobody('+net_admin');
      expect(await set(TTL, 'i', '9', `${ADMIN_STATUS}.1`, 'i', '1')).toBe('noError');
      expect(await get(TTL)).toEqual(['9']);
    });
  });
});
