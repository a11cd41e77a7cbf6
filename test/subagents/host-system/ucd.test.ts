import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as sensors from '../../../mibs/lm-sensors-mib.js';
import { diskIOTable } from '../../../mibs/ucd-diskio-mib.js';
import * as mib from '../../../mibs/ucd-snmp-mib.js';
import { MEMINFO, mountinfo, sampleHost, stat } from './sample-host.js';

describe('UCD-SNMP-MIB', () => {
  const start = (files: Record<string, string>, config?: string, stored?: unknown) =>
    sampleHost('UCD-SNMP-MIB', files, config, stored);

  it('does not follow the idle and waiting times of the kernel backwards', async () => {
    const host = await start({});
    const after = async (idle: number, wait: number) => {
      host.write({ 'proc/stat': `cpu  1 2 3 ${idle} ${wait} 0 0 0 0 0\n` });
      return [await host.get(mib.ssCpuRawIdle), await host.get(mib.ssCpuRawWait)];
    };
    expect(await after(500, 90)).toEqual([500, 90]);
    expect(await after(510, 80)).toEqual([510, 90]);
    expect(await after(505, 95)).toEqual([510, 95]);
  });

  it('gives every disk line for a path the threshold of the last, as snmpd does', async () => {
    const host = await start({ 'proc/self/mountinfo': mountinfo('/ ext4') }, 'disk / 10%\ndisk / 5000');
    expect(await host.columns(mib.dskTable, 'dskMinimum', 'dskMinPercent')).toEqual([
      [5000, -1],
      [5000, -1],
    ]);
  });

  it('numbers mounts as snmpd does after a disk line that ends in a slash', async () => {
    const files = { 'proc/self/mountinfo': mountinfo('/ ext4', '/a ext4', '/b ext4'), 'a/x': '', 'b/x': '' };
    const host = await start(files, 'disk /a/\nincludeAllDisks 5%');
    expect(await host.columns(mib.dskTable, 'dskIndex', 'dskPath')).toEqual([
      [1, '/a'],
      [2, '/'],
      [3, '/a'],
      [4, '/b'],
    ]);
  });

  it('has no row for a mount that another covers, whose path leads to that other', async () => {
    const tree = ['2 1 /', '3 2 /a/b', '4 3 /a/b/c', '5 2 /a', '6 5 /a/d', '7 2 /e', '8 7 /e/f', '9 7 /e', '10 2 /ab'];
    const lines = tree.map((mount) => `${mount.replace(' /', ' 8:1 / /')} rw - ext4 none rw\n`);
    const folders = Object.fromEntries(['a/b/c', 'a/d', 'e/f', 'ab'].map((path) => [`${path}/x`, '']));
    const host = await start({ 'proc/self/mountinfo': lines.join(''), ...folders }, 'disk /a/b\nincludeAllDisks 5%');
    expect(await host.columns(mib.dskTable, 'dskIndex', 'dskPath')).toEqual([
      [2, '/'],
      [4, '/a'],
      [5, '/a/d'],
      [6, '/e'],
      [8, '/ab'],
    ]);
  });

  it('invents nothing without /proc', async () => {
    const host = await start({}, 'proc init\nincludeAllDisks 5%');
    expect(await host.columns(mib.prTable, 'prNames', 'prCount', 'prErrorFlag')).toEqual([
      ['init', undefined, undefined],
    ]);
    const scalars = (await host.walk()).map(({ oid }) => oid).filter((oid) => !oid.startsWith(`${mib.prTable.oid}.`));
    const constants = [
      mib.memIndex,
      mib.memErrorName,
      mib.memMinimumSwap,
      mib.memMinimumSwapX,
      mib.ssIndex,
      mib.ssErrorName,
      mib.logMatchMaxEntries,
    ];
    expect(scalars).toEqual(constants.map(({ oid }) => `${oid}.0`));
    expect(host.problems).toEqual([]);
  });

  it('has large memory whole in the 64-bit objects, and checks swap', async () => {
    const host = await start({ 'proc/meminfo': MEMINFO });
    const objects = [
      mib.memTotalReal,
      mib.memTotalRealX,
      mib.memTotalFree,
      mib.memCached,
      mib.memSysAvail,
      mib.memSwapErrorMsg,
    ];
    expect(await Promise.all(objects.map((object) => host.get(object)))).toEqual([
      2147483647,
      3221225472n,
      1073757824,
      24000,
      2000000000n,
      'Running out of swap space (16000)',
    ]);
    expect(await (await start({ 'proc/meminfo': MEMINFO }, 'swap 15999')).get(mib.memSwapError)).toBe('noError');
  });

  it('checks the load', async () => {
    const host = await start({ 'proc/loadavg': '2.50 1.15 99.00 1/200 3000\n' }, 'load 2.5 1.2 0');
    expect(
      await host.columns(mib.laTable, 'laLoad', 'laLoadInt', 'laLoadFloat', 'laErrorFlag', 'laErrMessage'),
    ).toEqual([
      ['2.50', 250, 2.5, 'error', '1 min Load Average too high (= 2.50)'],
      ['1.15', 115, Math.fround(1.15), 'noError', ''],
      ['99.00', 9900, 99, 'noError', ''],
    ]);
  });

  it('gives shares and rates over the last minute, and wraps counts', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const host = await start({
      'proc/stat': 'cpu  0 0 0 0 0 0 0\nintr 0 0\nctxt 4294967000\n',
      'proc/vmstat': 'pgpgout 0\n',
    });
    vi.advanceTimersByTime(60_000);
    host.write({
      'proc/stat': 'cpu  200 100 100 500 100 0 0\nintr 600 7\nctxt 4294973000\n',
      'proc/vmstat': 'pgpgout 90\n',
    });
    const objects = [
      mib.ssCpuUser,
      mib.ssCpuSystem,
      mib.ssCpuIdle,
      mib.ssSysInterrupts,
      mib.ssSysContext,
      mib.ssIOSent,
    ];
    expect(await Promise.all(objects.map((object) => host.get(object)))).toEqual([20, 10, 50, 10, 100, 3]);
    expect(await host.get(mib.ssRawContexts)).toBe(5704);
    expect(await host.get(mib.ssCpuRawSteal)).toBeUndefined();
  });

  it('counts processes, but not zombies', async () => {
    const names = ['few', 'many', 'many', 'banned', 'caf\xc3\xa9'];
    const files = Object.fromEntries(names.map((name, at) => [`proc/${at + 1}/stat`, stat(at + 1, name)]));
    const config = 'proc dead\nproc few 0 2\nproc many 1\nproc banned 0 0\nproc café 1 1';
    const host = await start({ ...files, 'proc/9/stat': stat(9, 'dead', 'Z') }, config);
    expect(await host.columns(mib.prTable, 'prCount', 'prErrorFlag', 'prErrMessage')).toEqual([
      [0, 'error', 'No dead process running'],
      [1, 'error', 'Too few few running (# = 1)'],
      [2, 'error', 'Too many many running (# = 2)'],
      [1, 'error', 'banned process should not be running.'],
      [1, 'noError', ''],
    ]);
  });

  it('numbers disk lines first, and moves a mount whose index they have taken', async () => {
    const files = { 'proc/self/mountinfo': mountinfo('/ overlay', '/a ext4', '/b ext4'), 'a/.keep': '', 'b/.keep': '' };
    const stored = [
      { path: '/a', index: 2 },
      { path: '/b', index: 3 },
    ];
    const host = await start(files, 'includeAllDisks 0%\ndisk /usr\ndisk / 101%', { mounts: stored });
    expect(await host.columns(mib.dskTable, 'dskIndex', 'dskPath', 'dskMinPercent', 'dskErrorFlag')).toEqual([
      [2, '/', 101, 'error'],
      [3, '/b', 0, 'noError'],
      [60002, '/a', 0, 'noError'],
    ]);
    expect(host.problems).toEqual(['"disk /usr" has no row in dskTable, as nothing is mounted there']);
  });

  it('checks the size of files', async () => {
    const host = await start({ log: 'x'.repeat(3100) }, 'file /log 2\nfile /log 3\nfile /log\nfile /none 1');
    await expect
      .poll(() => host.columns(mib.fileTable, 'fileSize', 'fileMax', 'fileErrorMsg'))
      .toEqual([
        [3, 2, '/log: size exceeds 2kb (= 3kb)'],
        [3, 3, ''],
        [3, -1, ''],
        [0, 1, ''],
      ]);
  });
});

describe('UCD-DISKIO-MIB', () => {
  const line = (name: string, busyMs = 0) => `   8 0 ${name} 11 0 36028797018963967 0 22 0 8388609 0 0 ${busyMs} 0\n`;
  const start = (names: string[], config?: string) =>
    sampleHost(
      'UCD-DISKIO-MIB',
      { 'proc/uptime': '100.00 1\n', 'proc/diskstats': names.map((name) => line(name)).join('') },
      config,
    );

  it('has exact 64-bit counts, and averages that decay', async () => {
    const host = await start(['sda']);
    expect(await host.rows(diskIOTable)).toMatchObject([
      { diskIOReads: 11, diskIOWrites: 22, diskIONReadX: 2n ** 64n - 512n, diskIONWritten: 512, diskIOLA1: 0 },
    ]);
    host.write({ 'proc/uptime': '160.00 1\n', 'proc/diskstats': line('sda', 60_000) });
    expect(await host.rows(diskIOTable)).toMatchObject([
      { diskIOLA1: 63, diskIOLA5: 18, diskIOLA15: 6, diskIOBusyTime: 60_000_000n },
    ]);
  });

  it("carries the busy time past the kernel's 32 bits, but not over to a new device", async () => {
    const host = await start([]);
    const after = async (text: string) => {
      host.write({ 'proc/diskstats': text });
      return (await host.rows(diskIOTable))[0].diskIOBusyTime / 1000n;
    };
    expect(await after(line('sda', 2 ** 32 - 5))).toBe(2n ** 32n - 5n);
    expect(await after(line('sda', 5))).toBe(2n ** 32n + 5n);
    expect(await after(line('sda', 9))).toBe(2n ** 32n + 9n);
    expect(await after('8 0 sda 1 0 8 0 0 0 0 0 0 2 0\n')).toBe(2n);
  });

  it('keeps indexes as devices come and go, and leaves out the excluded', async () => {
    const host = await start(['loop0', 'sda', 'sdb'], 'diskio_exclude_loop yes');
    expect(await host.columns(diskIOTable, 'diskIOIndex', 'diskIODevice')).toEqual([
      [1, 'sda'],
      [2, 'sdb'],
    ]);
    host.write({ 'proc/diskstats': `${line('new')}broken line\n${line('sdb')}` });
    expect(await host.columns(diskIOTable, 'diskIOIndex', 'diskIODevice')).toEqual([
      [2, 'sdb'],
      [3, 'new'],
    ]);
  });

  it('has only the devices of diskio lines, in their order', async () => {
    const host = await start(['sda', 'sdb', 'dm-3'], 'diskio /dev/mapper/root\ndiskio absent\ndiskio sdb');
    mkdirSync(join(host.root, 'dev/mapper'), { recursive: true });
    symlinkSync('../dm-3', join(host.root, 'dev/mapper/root'));
    expect(await host.columns(diskIOTable, 'diskIOIndex', 'diskIODevice')).toEqual([
      [1, 'dm-3'],
      [3, 'sdb'],
    ]);
  });
});

describe('LM-SENSORS-MIB', () => {
  it('keeps the stored indexes, whatever the order of the chips, and numbers on from them', async () => {
    const files = {
      'hwmon2/name': 'k10temp',
      'hwmon2/temp10_input': '41000',
      'hwmon2/temp2_input': '40000',
      'hwmon2/temp2_label': 'Core 0',
      'hwmon2/temp2_max': '90000',
      'hwmon10/name': 'coretemp',
      'hwmon10/temp2_input': '-5000',
      'hwmon10/temp2_label': 'Core 0',
      'hwmon11/device/name': 'it87',
      'hwmon11/device/fan1_input': '1200',
      'hwmon11/device/fan2_input': '',
      'hwmon11/device/in0_input': '3300',
    };
    const tree = Object.entries(files).map(([path, text]) => [`sys/class/hwmon/${path}`, `${text}\n`]);
    const ids = [
      'k10temp-virtual-0 temp2',
      'k10temp-virtual-0 temp10',
      'coretemp-virtual-0 temp2',
      'gone-isa-0000 in0',
    ];
    const stored = { sensors: ids.map((id, at) => ({ id, index: at + 1 })) };
    const host = await sampleHost('LM-SENSORS-MIB', Object.fromEntries(tree), '', stored);
    const rows = (table: any) => host.columns(table, ...Object.keys(table.columns));
    expect(await rows(sensors.lmTempSensorsTable)).toEqual([
      [1, 'Core 0', 40000],
      [2, 'temp10', 41000],
      [3, 'coretemp-virtual-0:Core 0', undefined],
    ]);
    rmSync(join(host.root, 'sys/class/hwmon/hwmon2'), { recursive: true });
    expect(await rows(sensors.lmVoltSensorsTable)).toEqual([[5, 'in0', 3300]]);
    expect(await rows(sensors.lmFanSensorsTable)).toEqual([[6, 'fan1', 1200]]);
    expect(host.state.value.sensors.slice(4)).toEqual([
      { id: 'it87-virtual-0 in0', index: 5 },
      { id: 'it87-virtual-0 fan1', index: 6 },
    ]);
  });
});
