import { writeFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { type DaemonOptions, startDaemon } from '../support/daemon.js';
import { lacksNetworkNamespace, openNetworkNamespace } from '../support/network-namespace.js';
import { startProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSharedMibs, lacksSnmpTools, sharedMibs } from '../support/requirements.js';
import { nodeScript } from '../support/scratch.js';
import { connectScripted } from '../support/scripted-subagent.js';
import { netSnmpEnvironment, snmpTools } from '../support/snmp-tools.js';

const PATIENT = { timeout: 20_000 };
const MIB_2 = '.1.3.6.1.2.1';
const IF_ENTRY = `${MIB_2}.2.2.1`;
const IF_X_ENTRY = `${MIB_2}.31.1.1.1`;

const NETWORK = `
  echo 0 > /proc/sys/net/ipv6/conf/default/accept_dad
  ip link add eth0 index 2 address 02:00:00:00:00:01 type veth peer name eth1 index 3 address 02:00:00:00:00:02
  ip link add br0 index 4 type bridge
  ip link set eth0 up; ip link set eth1 up promisc on
  ip address add 192.0.2.1/24 brd + dev eth0; ip address add 192.0.2.9/24 dev eth0 label eth0:1
  ip address add 198.51.100.1/25 dev br0; ip address add 2001:db8::1/64 dev eth0
  ip route add default via 192.0.2.254 metric 100; ip route add 10.3.0.0/16 dev eth0; ip route add 10.3.0.0/16 dev eth1 metric 5
  ip route add 2001:db8:1::/48 via fe80::9 dev eth0
  ip neigh add 192.0.2.254 lladdr 02:00:00:00:00:fe dev eth0; ip neigh add 192.0.2.253 lladdr 02:00:00:00:00:fd dev eth0 nud stale
  ip neigh add fe80::9 lladdr 02:00:00:00:00:f9 dev eth0`;

/** Holds a connection of each version, and moves the counters of eth0, UDP and ICMP. */
const TRAFFIC = `
  import { createSocket } from 'node:dgram';
  import { once } from 'node:events';
  import { connect, createServer } from 'node:net';
  for (const host of ['192.0.2.1', '2001:db8::1']) {
    await once(createServer().listen(80, host), 'listening');
    await once(connect(80, host), 'connect');
  }
  const socket = createSocket('udp4').bind(53);
  for (const host of ['192.0.2.254', '127.0.0.1']) await new Promise((sent) => socket.send('x'.repeat(3000), 9, host, sent));
  console.log('sent');`;

/** Their values are each agent's own. */
const OWN_VALUES = /^(ipAddressSpinLock|\w+RefreshRate|ipNetToPhysicalLastUpdated)\./;
const ONLY_OURS = /^(tcpHC|udpHC|ipCidrRouteNumber|ifLinkUpDownTrapEnable|icmpMsgStats)/;
/** The socket of the tool that walks. */
const PASSING = /^udp(Local\w+|EndpointProcess\.1\.4)\.0\.0\.0\.0\.\d{5}/;

describe.skipIf(lacksNetworkNamespace() || lacksSnmpTools())('the network MIBs in a network namespace', () => {
  let network: Awaited<ReturnType<typeof openNetworkNamespace>>;
  beforeAll(async () => {
    network = await openNetworkNamespace();
    await network.shell(NETWORK);
    // The kernel takes a moment to bring a link up.
    await network.shell('until [ $(grep -c ^fe80 /proc/net/if_inet6) = 2 ]; do sleep 0.05; done');
  });
  afterAll(() => network.close());

  const inside = (command: string[], options = {}) => {
    const child = startProcess(network.wrapper[0], [...network.wrapper.slice(1), ...command], options);
    onTestFinished(async () => void (await child.stop()));
    return child;
  };
  const toolsFor = (port: number, folder: string) => snmpTools(`udp:127.0.0.1:${port}`, folder, [], network.wrapper);
  async function start(options: DaemonOptions = {}) {
    const config = `hostCacheTime 0\n${options.config ?? ''}`;
    const daemon = await startDaemon({ hostMibs: true, wrapper: network.wrapper, port: 161, ...options, config });
    const snmp = toolsFor(161, daemon.folder);
    return { ...daemon, snmp, values: async (oid: string) => (await snmp.with('-Oqv').bulkWalk(oid)).lines };
  }

  async function readGroups(tools: ReturnType<typeof snmpTools>) {
    const named = tools.with('-M', sharedMibs, '-m', 'ALL', '-Osb', '-Cr50');
    const walks = await Promise.all([2, 3, 4, 5, 6, 7, 10, 31, 55].map((group) => named.bulkWalk(`${MIB_2}.${group}`)));
    expect(walks.map(({ code }) => code)).toEqual(walks.map(() => 0));
    const pairs = walks
      .flatMap(({ lines }) => lines)
      .filter((line) => !PASSING.test(line))
      .map((line) => line.split(' = '));
    // snmpd numbers the policies of IPv6 routes by their place in the table, and we by their interface.
    const withoutPolicy = ([name, value]: string[]) => [
      name.replace(/^(inetCidr\w+\.2\.16(\.\d+){17})\.3\.0\.0\.\d+/, '$1'),
      value,
    ];
    const values = new Map<string, string>();
    for (const [name, value] of pairs.map(withoutPolicy)) {
      values.set(name, [value, values.get(name) ?? []].flat().sort().join());
    }
    return values;
  }

  it.skipIf(lacksProgram('snmpd', 'snmpd') || lacksSharedMibs())('agree with snmpd', async () => {
    const { snmp, folder, log } = await start();
    await inside(nodeScript(TRAFFIC)).waitForLog(/sent/);
    const before = await readGroups(snmp);
    writeFileSync(`${folder}/snmpd.conf`, 'rocommunity public 127.0.0.1\n');
    const flags = ['-f', '-Le', '-C', '-c', `${folder}/snmpd.conf`, '-I', '-smux', 'udp:127.0.0.1:1161'];
    await inside([findProgram('snmpd')!, ...flags], { env: netSnmpEnvironment(folder) }).waitForLog(/NET-SNMP version/);
    const reference = toolsFor(1161, folder);
    // It has the unicast counts only from its second reading on.
    await expect.poll(() => reference.value(`${IF_X_ENTRY}.7.1`), PATIENT).toMatch(/Counter64: [1-9]/);
    const theirs = await readGroups(reference);
    const ours = await readGroups(snmp);

    const count = (value = ': 0') => Number(value.split(': ')[1]);
    const agrees = (name: string, value: string) => {
      const own = ours.get(name);
      if (own?.split(':')[0] !== value.split(':')[0]) return false;
      if (!value.startsWith('Counter')) return own === value || OWN_VALUES.test(name);
      return count(before.get(name)) <= count(value) && count(value) <= count(own);
    };
    const differences = [...theirs].filter(([name, value]) => !agrees(name, value));
    expect(differences.map(([name, value]) => [name, value, before.get(name), ours.get(name)])).toEqual([]);
    expect([...ours.keys()].filter((name) => !theirs.has(name) && !ONLY_OURS.test(name))).toEqual([]);
    expect([...ours].filter(([, value]) => value.includes('Wrong Type'))).toEqual([]);
    expect(theirs.size).toBeGreaterThan(900);
    expect(count(theirs.get('ipFragCreates.0'))).toBe(3);
    expect(log()).not.toMatch(/warning|error/);
  });

  it('give the same in a bulk walk as one by one', async () => {
    const { snmp } = await start();
    const names = async (walk: typeof snmp.walk) => (await walk(`${MIB_2}.4`)).lines.map((line) => line.split(' ')[0]);
    const single = await names(snmp.walk);
    expect(single.length).toBeGreaterThan(500);
    expect(await names(snmp.bulkWalk)).toEqual(single);
  });

  it('follow the interface directives through a reload, and -I', async () => {
    const config =
      'include_ifmib_iface_prefix eth br\nifmib_max_num_ifaces 2\ninterface eth1 ppp 64000\ninterface eth* 117 25000000000';
    const { values, reload, snmp } = await start({ config, args: ['-I', '-inetCidrRouteTable'] });
    expect(await values(`${IF_X_ENTRY}.1`)).toEqual(['"eth0"', '"eth1"']);
    expect(await values(`${IF_ENTRY}.3`)).toEqual(['117', '23']);
    expect(await values(`${IF_ENTRY}.5`)).toEqual(['4294967295', '64000']);
    expect(await values(`${IF_X_ENTRY}.15`)).toEqual(['25000', '0']);
    expect(await values(`${MIB_2}.4.20.1.1`)).toEqual(['192.0.2.1', '192.0.2.9']);
    expect(await snmp.value(`${MIB_2}.4.24.6.0`)).toMatch(/No Such Object/);
    expect(await snmp.value(`${MIB_2}.4.24.3.0`)).toBe('Gauge32: 3');
    expect(await reload({ config: 'hostCacheTime 0' })).toBe(true);
    await expect.poll(() => values(`${IF_ENTRY}.3`), PATIENT).toEqual(['24', '6', '6', '6']);
  });

  it('count many routes as their tables have them, with and without rules', async () => {
    const { snmp, values } = await start({ config: 'hostCacheTime 0.5' });
    const routes = (verb: string) =>
      `seq 2100 | awk '{ print "route ${verb} 10.9." int($1 / 256) "." $1 % 256 " dev eth0\\nroute ${verb} 2001:db8:9::" $1 " dev eth0" }' | ip -batch -`;
    await network.shell(routes('add'));
    onTestFinished(async () => void (await network.shell(routes('delete'))));
    const counts = async () =>
      (await snmp.with('-Oqv').get(`${MIB_2}.4.24.3.0`, `${MIB_2}.4.24.6.0`)).lines.map(Number);
    // The two routes to 10.3.0.0/16 share a row of the older table.
    const rows = [(await values(`${MIB_2}.4.24.4.1.5`)).length + 1, (await values(`${MIB_2}.4.24.7.1.7`)).length];
    expect(rows[0]).toBe(2104);
    expect(await counts()).toEqual(rows);
    expect(await values(`${MIB_2}.4.37.1.5`)).toHaveLength(1);
    await network.shell('ip rule add from 203.0.113.1 table 7; ip route add 10.8.0.0/16 dev eth0');
    onTestFinished(async () => void (await network.shell('ip route delete 10.8.0.0/16')));
    await expect.poll(counts, PATIENT).toEqual(rows.map((count) => count + 1));
  });

  it('share ifTable with other subagents', async () => {
    const { socket, values } = await start();
    const session = await (await connectScripted(socket)).open();
    const IF_INDEX = `${IF_ENTRY}.1`;
    const asksFor4 = async () => {
      const { error } = await session.allocate([[IF_INDEX, 'int', 4]]);
      if (error === 0) await session.deallocate([[IF_INDEX, 'int', 4]]);
      return error;
    };
    await expect.poll(asksFor4, PATIENT).toBe(259);
    const [[, , index]] = (await session.allocate([[IF_INDEX, 'int', 0]], 'any')).binds;
    expect(index).toBe(1_000_000_000);

    session.serve([
      [`${IF_ENTRY}.2.${index}`, 'string', 'radio'],
      [`${IF_X_ENTRY}.18.2`, 'string', 'uplink'],
    ]);
    expect((await session.register(`${MIB_2}.2.2`)).error).toBe(263);
    await session.register(`${IF_INDEX}.${index}`, { range: [10, 22] });
    await session.register(`${IF_X_ENTRY}.18`);
    expect(await values(`${IF_ENTRY}.2`)).toEqual(['"lo"', '"eth0"', '"eth1"', '"br0"', '"radio"']);
    expect(await values(`${IF_X_ENTRY}.18`)).toEqual(['""', '"uplink"', '""', '""']);
  });

  it('let a pass script serve ifAlias', async () => {
    const files = { alias: '#!/bin/sh\n[ "$1" = -g ] && printf "%s\\nstring\\nscripted\\n" "$2"\n' };
    const { snmp } = await start({ files, config: `pass ${IF_X_ENTRY}.18 $DIR/alias` });
    expect(await snmp.value(`${IF_X_ENTRY}.18.2`)).toBe('STRING: "scripted"');
    expect(await snmp.value(`${IF_X_ENTRY}.1.2`)).toBe('STRING: "eth0"');
  });

  it.skipIf(lacksProgram('snmptrapd', 'snmptrapd'))('send linkUp and linkDown to snmptrapd', async () => {
    const config = 'trap2sink 127.0.0.1:162 public\nlinkUpDownNotifications yes';
    const { folder, values } = await start({ config, files: { 'trapd.conf': 'disableAuthorization yes\n' } });
    const flags = ['-f', '-Lo', '-On', '-n', '-C', '-c', `${folder}/trapd.conf`, 'udp:127.0.0.1:162'];
    const receiver = inside([findProgram('snmptrapd')!, ...flags], { env: netSnmpEnvironment(folder) });
    await receiver.waitForLog(/NET-SNMP version/);
    const notification = (id: number, ...statuses: number[]) =>
      new RegExp(
        `\\.6\\.3\\.1\\.1\\.5\\.${id}${[20, ...statuses].map((value) => `\\t\\S+\\.20 = INTEGER: ${value}`).join('')}`,
      );

    await network.shell('ip link add near index 20 type veth peer name far; ip link set near up; ip link set far up');
    onTestFinished(async () => void (await network.shell('ip link delete near')));
    await receiver.waitForLog(notification(4, 1, 1));
    await network.shell('ip link set far down');
    await receiver.waitForLog(notification(3, 1, 2));
    expect(await values(`${IF_ENTRY}.8.20`)).toEqual(['2']);
  });
});
