import childProcess from 'node:child_process';
import { rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as mib from '../../../mibs/host-resources-mib.js';
import * as types from '../../../mibs/host-resources-types.js';
import { MEMINFO, mountinfo, sampleHost, stat } from './sample-host.js';

const start = (files: Record<string, string>, config?: string, stored?: unknown) =>
  sampleHost('HOST-RESOURCES-MIB', files, config, stored);
const KERNEL_THREAD = 0x208040;

it('serves nothing but its constants, and logs nothing, without /proc and /sys', async () => {
  const host = await start({});
  const constants = [
    mib.hrSystemDate,
    mib.hrSystemInitialLoadDevice,
    mib.hrSystemNumUsers,
    mib.hrSystemMaxProcesses,
    mib.hrSWInstalledLastChange,
    mib.hrSWInstalledLastUpdateTime,
  ];
  expect((await host.walk()).map(({ oid }) => oid)).toEqual(constants.map(({ oid }) => `${oid}.0`));
  expect(host.problems).toEqual([]);
});

it('lists the partitions of the disks that are served, with their file systems', async () => {
  const disks = ['sda', 'nvme0n1', 'nvme0n11', 'loop0', 'sdb'].map((name) => [`sys/block/${name}/size`, '100\n']);
  const lines = [
    '8 0 50 sda',
    '8 1 20 sda1',
    '259 0 3000000000 sda17',
    '259 1 50 nvme0n1',
    '259 2 50 nvme0n11',
    '259 300 7 nvme0n1p2',
    '259 4 5 loop0p1',
    '8 17 5 sdb1',
  ];
  const files = {
    ...Object.fromEntries(disks),
    'proc/partitions': `major minor  #blocks  name\n\n${lines.map((line) => `   ${line}\n`).join('')}`,
    'proc/self/mountinfo': mountinfo('/ ext4 /dev/root', '/home btrfs /dev/nvme0n1p2'),
  };
  const { columns } = await start(files, 'ignoreDisk /dev/sdb');
  const names = ['Index', 'Label', 'ID', 'Size', 'FSIndex'].map((name) => `hrPartition${name}`);
  expect(await columns(mib.hrPartitionTable, 'hrDeviceIndex', ...names)).toEqual([
    [393232, 1, '/dev/sda1', '0x801', 20, 1],
    [393232, 17, '/dev/sda17', '0x10300', 2 ** 31 - 1, 0],
    [393280, 2, '/dev/nvme0n1p2', '0x11032c', 7, 2],
  ]);
});

it("leaves out containers' own mounts, but not their volumes", async () => {
  const [id, pod] = ['0a'.repeat(32), '/var/lib/kubelet/pods/0b9c7a52-3f0e-4c57-9d0e-6f1f6d1c2a11'];
  const kept = [
    '/var/lib/docker',
    `/var/lib/docker/volumes/${id}/_data`,
    `${pod}/volumes/kubernetes.io~csi/pvc-1/mount`,
    `${pod}/volumes/kubernetes.io~empty-dir/cache`,
  ];
  const left = [
    `/var/lib/docker/containers/${id}/mounts/shm`,
    `/srv/docker/zfs/graph/${id}`,
    `/var/lib/containers/storage/overlay-containers/${id}/userdata/shm`,
    `/run/containerd/io.containerd.grpc.v1.cri/sandboxes/${id}/shm`,
    `/run/containerd/io.containerd.runtime.v2.task/k8s.io/${id}/rootfs`,
    `${pod}/volumes/kubernetes.io~projected/kube-api-access-x`,
    `${pod}/volume-subpaths/config/app/0`,
  ];
  const { columns } = await start({
    'proc/self/mountinfo': mountinfo(...[...left, ...kept].map((path) => `${path} tmpfs`)),
  });
  expect((await columns(mib.hrFSTable, 'hrFSMountPoint')).flat()).toEqual(kept);
});

it('dates the last change of packages, and names init as the operating system', async () => {
  const { get, root } = await start({ 'var/lib/dpkg/status': 'x', 'proc/1/stat': stat(1, 'init') });
  utimesSync(join(root, 'var/lib/dpkg/status'), 1, 1);
  expect([await get(mib.hrSWOSIndex), await get(mib.hrSWInstalledLastChange)]).toEqual([1, 0]);
  await expect.poll(() => get(mib.hrSWInstalledLastUpdateTime)).toBeGreaterThan(2);
  utimesSync(join(root, 'var/lib/dpkg/status'), new Date(), new Date(Date.now() + 60_000));
  const changedAt = await get(mib.hrSWInstalledLastChange);
  expect(changedAt).toBeGreaterThan(2);
  expect(await get(mib.hrSWInstalledLastChange)).toBe(changedAt);
});

describe('hrSystem', () => {
  const processes = { 'proc/1/stat': stat(1, 'init'), 'proc/2/stat': stat(2, 'kthreadd', 'S', KERNEL_THREAD) };

  it('counts kernel threads unless told not to', async () => {
    expect(await (await start(processes)).get(mib.hrSystemProcesses)).toBe(2);
    expect(await (await start(processes, 'count_kthreads 0')).get(mib.hrSystemProcesses)).toBe(1);
  });

  it.runIf(process.arch === 'x64')('counts the logins in utmp whose process lives', async () => {
    const record = (type: number, pid: number) => String.fromCharCode(type, 0, 0, 0, pid).padEnd(384, '\0');
    const host = await start({ ...processes, 'run/utmp': record(2, 1) + record(7, 1) + record(7, 99) + record(8, 2) });
    expect(await host.get(mib.hrSystemNumUsers)).toBe(1);
  });

  it("counts logind's sessions where there is no utmp", async () => {
    const host = await start({
      'run/systemd/sessions/1': 'STATE=active\nCLASS=user\n',
      'run/systemd/sessions/2': 'STATE=active\nCLASS=manager\n',
      'run/systemd/sessions/3': 'STATE=closing\nCLASS=user\n',
    });
    expect(await host.get(mib.hrSystemNumUsers)).toBe(1);
  });
});

describe('storage', () => {
  const mounts = {
    'proc/self/mountinfo': mountinfo(
      '/proc proc',
      '/ ext4 /dev/sda1',
      '/with\\040space xfs /dev/sdb ro',
      '/caf\xe9 nfs4 filer:/home',
      '/gone ext4',
      '/snap squashfs',
    ),
    'with space/.keep': '',
    'caf\xe9/.keep': '',
  };

  it('scales memory that an Integer32 of kB cannot hold', async () => {
    const host = await start({ 'proc/meminfo': MEMINFO });
    const names = ['hrStorageIndex', 'hrStorageDescr', 'hrStorageAllocationUnits', 'hrStorageSize', 'hrStorageUsed'];
    expect(await host.columns(mib.hrStorageTable, ...names)).toEqual([
      [1, 'Physical memory', 2048, 1610612736, 1073741824],
      [3, 'Virtual memory', 2048, 1610637736, 1073758824],
      [6, 'Memory buffers', 2048, 1610612736, 500],
      [7, 'Cached memory', 1024, 24000, 24000],
      [8, 'Shared memory', 1024, 300, 300],
      [10, 'Swap space', 1024, 50000, 34000],
      [11, 'Available memory', 1024, 2000000000, 0],
    ]);
    expect(await host.get(mib.hrMemorySize)).toBe(2 ** 31 - 1);
  });

  it('keeps odd names, and skips pseudo file systems and what has gone', async () => {
    const host = await start(mounts);
    const names = ['hrFSStorageIndex', 'hrFSMountPoint', 'hrFSRemoteMountPoint', 'hrFSType', 'hrFSAccess'];
    expect(await host.columns(mib.hrFSTable, ...names)).toEqual([
      [32, '/', '', types.hrFSLinuxExt2, 'readWrite'],
      [33, '/with space', '', types.hrFSOther, 'readOnly'],
      [34, '/caf\xe9', 'filer:/home', types.hrFSNFS, 'readWrite'],
      [35, '/gone', '', types.hrFSLinuxExt2, 'readWrite'],
    ]);
    const typesByIndex = async () => (await host.walk(`${mib.hrStorageTable.oid}.1.2`)).map(({ value }) => value);
    await expect
      .poll(typesByIndex)
      .toEqual([types.hrStorageFixedDisk, types.hrStorageFixedDisk, types.hrStorageNetworkDisk]);
    expect(host.problems.filter((problem) => !problem.includes('no answer'))).toEqual([]);
  });

  it('follows skipNFSInHostResources and storageUseNFS', async () => {
    const skipping = await start(mounts, 'skipNFSInHostResources true');
    expect(await skipping.columns(mib.hrStorageTable, 'hrStorageIndex')).toEqual([[32], [33]]);
    const fixed = await start(mounts, 'storageUseNFS 2');
    const type = async () => (await fixed.get(`${mib.hrStorageTable.oid}.1.2.34`))?.value;
    await expect.poll(type).toBe(types.hrStorageFixedDisk);
  });

  it.each([
    ['ignoremount /', [33]],
    ['ignoremount "/with space"', [32]],
    ['ignoremount /with*', [32]],
    ['ignoremount /with', [32, 33]],
    ['ignoremount -r h\\ssp', [32]],
    ['ignoremount -r "^/$"', [33]],
  ])('%s leaves the rows %j, with their indexes', async (line, indexes) => {
    const host = await start(mounts, `skipNFSInHostResources true\n${line}`);
    expect((await host.columns(mib.hrStorageTable, 'hrStorageIndex')).flat()).toEqual(indexes);
  });

  it('uses the stored indexes, and stores new ones', async () => {
    const host = await start(mounts, '', {
      mounts: [
        { path: '/gone', index: 7 },
        { path: '/old', index: 9 },
      ],
    });
    expect((await host.columns(mib.hrFSTable, 'hrFSIndex')).flat()).toEqual([7, 10, 11, 12]);
    expect(host.state.value.mounts).toEqual(
      expect.arrayContaining([
        { path: '/old', index: 9 },
        { path: '/', index: 10 },
      ]),
    );
  });
});

describe('devices', () => {
  it('gives the load of each processor over the last minute', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const ticks = (busy: number, idle: number) => `${busy} 0 0 ${idle} 0 0 0 0 ${busy} 0`;
    const host = await start({
      'proc/stat': `cpu0 ${ticks(0, 0)}\ncpu2 ${ticks(0, 0)}\n`,
      'proc/cpuinfo': 'processor\t: 0\nvendor_id\t: Acme\ncpu family\t: 6\nmodel name\t: Fast\n\nprocessor\t: 2\n',
    });
    host.write({ 'proc/stat': `cpu0 ${ticks(9000, 0)}\ncpu2 ${ticks(0, 9000)}\n` });
    vi.advanceTimersByTime(100_000);
    host.write({ 'proc/stat': `cpu0 ${ticks(10_500, 4500)}\ncpu2 ${ticks(6000, 9000)}\ncpu3 ${ticks(5, 5)}\n` });
    expect(await host.columns(mib.hrProcessorTable, 'hrDeviceIndex', 'hrProcessorLoad')).toEqual([
      [196608, 25],
      [196610, 100],
      [196611, undefined],
    ]);
    expect((await host.columns(mib.hrDeviceTable, 'hrDeviceDescr')).flat()).toEqual(['Acme: Fast', 'CPU 2', 'CPU 3']);
  });

  it('lists disks, but for those of ignoredisk', async () => {
    const names = ['sdb', 'sdc', 'sdd', 'md1', 'dm-0', 'nvme0n1', 'loop0'];
    const files = Object.fromEntries(names.map((name) => [`sys/block/${name}/size`, '2000\n']));
    const host = await start({ ...files, 'sys/block/dm-0/dm/name': 'vg-root\n' }, 'ignoredisk /dev/s?[!ab]*');
    expect(await host.columns(mib.hrDeviceTable, 'hrDeviceIndex', 'hrDeviceDescr')).toEqual([
      [393233, 'SCSI disk (/dev/sdb)'],
      [393249, 'RAID disk (/dev/md1)'],
      [393280, 'LVM volume (/dev/mapper/vg-root)'],
      [393281, 'Disk (/dev/nvme0n1)'],
    ]);
    expect((await host.columns(mib.hrDiskStorageTable, 'hrDiskStorageCapacity')).flat()).toEqual(Array(4).fill(1000));
  });
});

describe('processes', () => {
  const files = {
    'proc/self/smaps': '1000-2000 r--p 0 0:0 0\nSize: 64 kB\nKernelPageSize:       64 kB\n',
    'proc/2/stat': stat(2, 'kworker/0:1', 'I', KERNEL_THREAD),
    'proc/10/stat': stat(10, 'a) R (\n\xff', 'R'),
    'proc/10/cmdline': `/bin/\xff\0-v\0${'x'.repeat(100_000)}\0`,
    'proc/11/stat': stat(11, 'client', 'D'),
    'proc/11/cmdline': 'client\0-p\0\0\0after-the-blank\0',
    'proc/12/stat': stat(12, 'zombie', 'Z'),
    'proc/12/cmdline': '',
    'proc/13/stat': stat(13, 'leaving'),
    'proc/14/stat': '14 (cut sh',
    'proc/15/cmdline': 'gone\0',
  };

  it('are served whatever their names hold, and as far as they can be read', async () => {
    const host = await start(files);
    const names = ['hrSWRunIndex', 'hrSWRunName', 'hrSWRunPath', 'hrSWRunParameters', 'hrSWRunType', 'hrSWRunStatus'];
    await expect
      .poll(() => host.columns(mib.hrSWRunTable, ...names))
      .toEqual([
        [2, 'kworker/0:1', '', '', 'operatingSystem', 'invalid'],
        [10, 'a) R (\n\xff', '/bin/\xff', `-v ${'x'.repeat(125)}`, 'application', 'running'],
        [11, 'client', 'client', '-p', 'application', 'notRunnable'],
        [12, 'zombie', '', '', 'application', 'invalid'],
        [13, 'leaving', '', '', 'application', 'runnable'],
      ]);
    expect((await host.columns(mib.hrSWRunPerfTable, 'hrSWRunPerfCPU', 'hrSWRunPerfMem'))[1]).toEqual([734, 16000]);
  });

  it('start no probe for one in uninterruptible sleep', async () => {
    const host = await start(files);
    const fork = vi.spyOn(childProcess, 'fork');
    onTestFinished(() => fork.mockRestore());
    await expect.poll(async () => (await host.columns(mib.hrSWRunTable, 'hrSWRunPath'))[2]).toEqual(['client']);
    expect(fork).not.toHaveBeenCalled();
  });

  it('cannot be killed by a Set', async () => {
    const host = await start(files);
    const set = host.set(mib.hrSWRunTable, { hrSWRunIndex: 10 }, { hrSWRunStatus: 'invalid' });
    await expect(set).rejects.toMatchObject({ code: 'notWritable' });
  });
});

describe('packages', () => {
  const names = ['hrSWInstalledName', 'hrSWInstalledType', 'hrSWInstalledDate'];
  const stanza = (name: string, status: string, more = '') =>
    `Package: ${name}\n${more}Status: ${status}\nArchitecture: amd64\nVersion: 1:2-3\nDescription: x\n Package: no\n\n`;

  it('come from dpkg, and follow its changes', async () => {
    const status = 'var/lib/dpkg/status';
    const host = await start({
      [status]: stanza('bash', 'install ok installed', 'Essential: yes\n') + stanza('old', 'deinstall ok config-files'),
      'var/lib/dpkg/info/bash:amd64.list': '',
    });
    utimesSync(join(host.root, 'var/lib/dpkg/info/bash:amd64.list'), 1e9, 1e9);
    expect(await host.columns(mib.hrSWInstalledTable, ...names)).toEqual([
      ['bash_1:2-3_amd64', 'operatingSystem', new Date(1e12)],
    ]);
    host.write({ [status]: stanza('vim', 'hold ok installed') });
    expect(await host.columns(mib.hrSWInstalledTable, ...names)).toEqual([
      ['vim_1:2-3_amd64', 'application', undefined],
    ]);
    rmSync(join(host.root, status));
    expect(await host.rows(mib.hrSWInstalledTable)).toEqual([]);
  });

  it('are left out, with one warning, when rpm fails', async () => {
    vi.stubEnv('PATH', '/nonexistent');
    onTestFinished(() => void vi.unstubAllEnvs());
    const host = await start({ 'var/lib/rpm/rpmdb.sqlite': 'x' });
    for (let walk = 0; walk < 2; walk++) expect(await host.rows(mib.hrSWInstalledTable)).toEqual([]);
    expect(host.problems).toEqual([expect.stringContaining('"rpm --query --all" failed (ENOENT)')]);
  });
});
