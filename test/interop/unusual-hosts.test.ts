import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { lacksMountNamespace, mountNamespace } from '../support/mount-namespace.js';
import { startSnmpd } from '../support/net-snmp-daemons.js';
import { lacksNetworkNamespace, openNetworkNamespace } from '../support/network-namespace.js';
import { findProgram, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { snmpTools } from '../support/snmp-tools.js';

type Tools = ReturnType<typeof snmpTools>;

const MIB_2 = '.1.3.6.1.2.1';
const IF_ENTRY = `${MIB_2}.2.2.1`;
const IF_X_ENTRY = `${MIB_2}.31.1.1.1`;
const ACCESS = 'rocommunity public 127.0.0.1';
const lacksPeers = lacksSnmpTools() || lacksProgram('snmpd', 'snmpd');

const walkAll = async (tools: Tools, oids: string[]) =>
  (await Promise.all(oids.map((oid) => tools.bulkWalk(oid)))).flatMap(({ lines }) => lines);
const warnings = (log: string) => log.match(/(?<=(warning|error): ).*/g) ?? [];

describe.skipIf(lacksPeers || lacksNetworkNamespace())('a network namespace whose /sys shows another', () => {
  const NETWORK = `
    ip link add eth0 index 7 mtu 1300 type veth peer name eth1 index 8
    ip link add br0 index 9 type bridge
    ip link add eth2 index 10 type veth peer name eth3 index 11
    ip link set eth0 up master br0; ip link set eth1 up promisc on alias 'to the \\ switch'; ip link set eth2 up promisc on master br0
    ip address add 192.0.2.1/24 dev eth1; ip route add 10.0.0.0/8 via 192.0.2.9
    ip neigh add 192.0.2.9 lladdr 02:00:00:00:00:09 dev eth1; ip neigh add fe80::9 lladdr 02:00:00:00:00:09 dev eth1
    until ip link show eth0 | grep -q 'state UP' && ip link show eth1 | grep -q 'state UP'; do sleep 0.05; done`;
  const FACTS = [
    ...[2, 3, 4, 6, 7, 8].map((column) => `${IF_ENTRY}.${column}`),
    ...[16, 17].map((column) => `${IF_X_ENTRY}.${column}`),
    ...['4.20.1.2', '4.21.1.2', '4.22.1.1', '4.35.1.4'].map((column) => `${MIB_2}.${column}`),
  ];
  const SPEEDS = [7, 8, 10].map((index) => `${IF_X_ENTRY}.15.${index}`);
  let network: Awaited<ReturnType<typeof openNetworkNamespace>>;
  let theirs: { facts: string[]; speeds: string[] };

  beforeAll(async () => {
    network = await openNetworkNamespace();
    await network.shell(`${NETWORK}; umount /sys`);
    const snmpd = await startSnmpd(ACCESS, undefined, network.wrapper);
    const tools = snmpTools(snmpd.address, snmpd.folder, [], network.wrapper);
    theirs = { facts: await walkAll(tools, FACTS), speeds: await walkAll(tools, SPEEDS) };
    await snmpd.dispose();
  });
  afterAll(() => network.close());

  /** Each of `replaced` is a program, and the one that stands in for it. */
  async function start(replaced: Record<string, string> = {}) {
    const binds = Object.entries(replaced).map(([name, other]) => `mount --bind ${other} ${findProgram(name)};`);
    const wrapper = [...network.wrapper, 'unshare', '-m', 'sh', '-ec', `${binds.join('')} exec "$@"`, 'sh'];
    const daemon = await startDaemon({ hostMibs: true, wrapper, config: 'hostCacheTime 0' });
    return { ...daemon, snmp: snmpTools(`udp:127.0.0.1:${daemon.port}`, daemon.folder, [], network.wrapper) };
  }

  it('is served as by snmpd, with the ports of a bridge not promiscuous unless set so', async () => {
    const { snmp, log } = await start();
    expect(await walkAll(snmp, FACTS)).toEqual(theirs.facts);
    expect(await walkAll(snmp, SPEEDS)).toEqual(theirs.speeds);
    expect(theirs.facts).toEqual(
      expect.arrayContaining([
        `${IF_ENTRY}.4.7 = INTEGER: 1300`,
        `${IF_X_ENTRY}.16.7 = INTEGER: 2`,
        `${IF_X_ENTRY}.16.10 = INTEGER: 1`,
      ]),
    );
    expect(warnings(log())).toEqual([]);
  });

  it('is served from ip where no sysfs can be mounted', async () => {
    const { snmp, log } = await start({ unshare: '/bin/false' });
    expect(await walkAll(snmp, FACTS)).toEqual(theirs.facts);
    expect(await snmp.value(`${IF_X_ENTRY}.18.8`)).toBe('STRING: "to the \\\\ switch"');
    expect(warnings(log())).toEqual([expect.stringContaining('ifSpeed is 0')]);
  });

  it.skipIf(lacksProgram('busybox', 'busybox'))("is served from BusyBox's ip too", async () => {
    const { snmp, log } = await start({ unshare: '/bin/false', ip: findProgram('busybox')! });
    expect(await walkAll(snmp, FACTS)).toEqual(theirs.facts);
    expect(warnings(log())).toEqual([expect.stringContaining('ifSpeed is 0'), expect.stringContaining("BusyBox's")]);
  });

  it('gives an interface that is made again under its old name its new index', async () => {
    const { snmp } = await start();
    onTestFinished(async () => void (await network.shell('ip link delete again')));
    await network.shell('ip link add again index 20 type bridge');
    expect(await snmp.value(`${IF_ENTRY}.2.20`)).toBe('STRING: "again"');
    await network.shell('ip link delete again; ip link add again index 21 type bridge');
    expect(await snmp.value(`${IF_ENTRY}.2.21`)).toBe('STRING: "again"');
  });
});

describe.skipIf(lacksPeers || lacksMountNamespace())('after a move from snmpd', () => {
  const SENSORS = '.1.3.6.1.4.1.2021.13.16';
  const DISK_PATH = '.1.3.6.1.4.1.2021.9.1.2';
  /** The driver, the bus and the device of each chip, and its files. */
  const CHIPS = {
    hwmon0: ['acpitz', 'acpi', 'LNXTHERM:00', { temp1_input: 1000, temp2_input: 2000 }],
    hwmon1: ['coretemp', 'platform', 'coretemp.0', { temp1_input: 3000, temp1_label: 'Core 0', temp10_input: 3100 }],
    hwmon2: ['coretemp', 'platform', 'coretemp.1', { temp1_input: 4000, temp1_label: 'Core 0', temp2_input: 4100 }],
    hwmon3: ['k10temp', 'pci', '0000:00:18.3', { temp1_input: 5000 }],
    hwmon4: ['lm75', 'i2c', '3-004c', { temp1_input: 6000 }],
    hwmon5: ['drivetemp', 'scsi', '2:0:1:0', { temp1_input: 7000 }],
    hwmon10: [
      'nct6775',
      'platform',
      'nct6775.656',
      { in0_input: '', in1_input: 8, fan1_input: 9, cpu0_vid: 10, temp1_input: 11 },
    ],
  } as const;

  it('sensors and disks have its indexes and names, and sensors keep them', async () => {
    const files = Object.entries(CHIPS).flatMap(([chip, [name, , , values]]) =>
      Object.entries({ name, ...values }).map(([file, value]) => [`class/hwmon/${chip}/${file}`, `${value}\n`]),
    );
    const folder = scratchFolder(Object.fromEntries(files));
    for (const [chip, [, bus, device]] of Object.entries(CHIPS)) {
      mkdirSync(join(folder, device));
      symlinkSync(`/sys/bus/${bus}`, join(folder, device, 'subsystem'));
      symlinkSync(join(folder, device), join(folder, 'class/hwmon', chip, 'device'));
    }
    mkdirSync(join(folder, 'class/i2c-adapter'));
    const { wrapper, inside, tmpfs } = await mountNamespace();
    await inside(['mount', '-n', '--bind', join(folder, 'class'), '/sys/class']);
    await tmpfs(join(folder, 'data'));
    const config = `disk ${folder}/data/\nincludeAllDisks 5%`;
    const snmpd = await startSnmpd(`${ACCESS}\n${config}`, undefined, wrapper);
    onTestFinished(snmpd.dispose);
    const options = { hostMibs: true, wrapper, config, folder: scratchFolder() };
    const first = await startDaemon(options);

    const sensors = await walkAll(snmpd.snmp, [SENSORS]);
    expect(sensors).toHaveLength(3 * 13);
    expect(await walkAll(first.snmp, [SENSORS])).toEqual(sensors);
    const disks = await walkAll(snmpd.snmp, [DISK_PATH]);
    expect(disks.join()).toContain(`${basename(folder)}/data`);
    expect(await walkAll(first.snmp, [DISK_PATH])).toEqual([`${DISK_PATH}.1 = STRING: "${folder}/data"`, ...disks]);

    await expect.poll(() => readFileSync(join(first.folder, 'state/state.json'), 'utf8')).toContain('"sensors"');
    await first.stop();
    for (const chip of ['hwmon0', 'hwmon3', 'hwmon10']) rmSync(join(folder, 'class/hwmon', chip), { recursive: true });
    const left = await walkAll((await startDaemon(options)).snmp, [`${SENSORS}.2.1.3`]);
    expect(left).toHaveLength(6);
    expect(sensors).toEqual(expect.arrayContaining(left));
  });
});
