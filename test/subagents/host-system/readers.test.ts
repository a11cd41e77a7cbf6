import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { proberOf } from '../../../dist/subagents/host/system/prober.js';
import { lmTempSensorsTable } from '../../../mibs/lm-sensors-mib.js';
import { parseStoredMounts } from '../../../src/features/host/stored-indexes.js';
import { scaled } from '../../../subagents/host/host-resources-mib/storage.js';
import { isLocal, parseMount } from '../../../subagents/host/system/mounts.js';
import { parseStat } from '../../../subagents/host/system/processes.js';
import { StorageIndexes } from '../../../subagents/host/system/storage-indexes.js';
import { mountinfo, sampleHost, stat } from './sample-host.js';

const bytes = fc.string({ unit: fc.oneof(fc.constantFrom(...' ()\\\n-0'), fc.nat(255).map(String.fromCharCode)) });

describe('parsers', () => {
  it('read any process name', () => {
    fc.assert(
      fc.property(bytes, (name) => void expect(parseStat(5, stat(5, name))).toMatchObject({ name, cpuTime: 734 })),
    );
  });

  it('read any mount point and device', () => {
    const escape = (text: string) =>
      text.replace(/[ \t\n\\]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
    fc.assert(
      fc.property(bytes, bytes, (path, device) => {
        const line = `7 1 8:1 / /${escape(path)} rw shared:1 master:2 - ext4 ${escape(device)} ro,errors=remount-ro`;
        expect(parseMount(line)).toMatchObject({ id: '7', path: `/${path}`, device, type: 'ext4', isReadOnly: true });
      }),
    );
  });
});

it('scales any size to within one unit', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(512, 4096, 1 << 20),
      fc.nat(2 ** 31 - 1),
      fc.integer({ min: 1, max: 1000 }),
      (unit, low, times) => {
        const { hrStorageAllocationUnits: units, hrStorageSize: size } = scaled(unit, low * times, 0) as any;
        expect(size).toBeLessThan(2 ** 31);
        expect(Math.floor((low * times * unit) / units)).toBe(size);
      },
    ),
  );
});

it('takes a mount for local only if all the way to it is', () => {
  const lines = mountinfo('/ ext4', '/net nfs', '/net/a/tmp tmpfs', '/network xfs', '/sys sysfs', '/sys/x tmpfs');
  const mounts = new Map(
    lines
      .trim()
      .split('\n')
      .map(parseMount)
      .map((mount) => [mount.path, mount]),
  );
  const local = [...mounts.values()].filter((mount) => isLocal(mount, mounts));
  expect(local.map(({ path }) => path)).toEqual(['/', '/network', '/sys', '/sys/x']);
});

describe('calls that hang', () => {
  const chip = '/sys/class/hwmon/hwmon0';
  const stuck = [1, 2, 3, 4, 5].map((number) => `${chip}/temp${number}_input`);
  async function withStuckSensors() {
    const host = await sampleHost('LM-SENSORS-MIB', { [`${chip}/name`]: 'chip\n', [`${chip}/temp9_input`]: '9\n' });
    const fifos = stuck.map((path) => join(host.root, path));
    execFileSync('mkfifo', fifos);
    onTestFinished(() => fifos.forEach((fifo) => closeSync(openSync(fifo, constants.O_RDWR))));
    return host;
  }

  it('cost a sensor its own row', async () => {
    const host = await withStuckSensors();
    await expect.poll(() => host.columns(lmTempSensorsTable, 'lmTempSensorsValue')).toEqual([[9]]);
    expect(host.problems.filter((problem) => /temp[1-5]_input \(no answer/.test(problem))).toHaveLength(5);
  });

  it('leave the thread pool working, though they were taken for local', async () => {
    const { root, shared } = await withStuckSensors();
    const read = async (path: string) => (await shared(proberOf).probe('head', path, { isLocal: true })).value;
    expect(await Promise.all(stuck.map(read))).toEqual(stuck.map(() => undefined));
    await expect.poll(() => read(`${chip}/temp9_input`)).toBe('9\n');
    expect(await readFile(join(root, chip, 'name'), 'utf8')).toBe('chip\n');
  });
});

describe('storage indexes', () => {
  it('forget the longest unmounted, and never give one index twice', () => {
    let stored: any[] = [{ path: '/', index: 59_000 }];
    for (let round = 0; round < 4; round++) {
      const mounted = ['/', ...Array.from({ length: 2000 }, (_, at) => `/${round}/${at}`)];
      new StorageIndexes(parseStoredMounts(stored), (saved) => (stored = saved)).assign(mounted, () => []);
    }
    const paths = parseStoredMounts(stored).map(({ path }) => path);
    expect([paths.length, paths[0]]).toEqual([2001 + 4096, '/0/1904']);
    expect(stored).toContainEqual({ path: '/', index: 59_000 });
  });

  it('are not pushed out by pods, whose own are soon forgotten but not given again', () => {
    let stored: any[] = [{ path: '/media/backup', index: 1 }];
    const indexes = new StorageIndexes(stored, (mounts) => (stored = mounts));
    const given = new Set();
    for (let round = 0; round < 50; round++) {
      const pods = Array.from(
        { length: 100 },
        (_, at) => `/var/lib/kubelet/pods/${String(round).padStart(36, '0')}/volumes/kubernetes.io~csi/${at}`,
      );
      const assigned = indexes.assign(['/', ...pods], () => []);
      for (const path of pods) given.add(assigned.get(path));
    }
    expect([stored.length, stored[0], given.size]).toEqual([2 + 100 + 64, { path: '/media/backup', index: 1 }, 5000]);
  });

  it('are not taken from a damaged section', () => {
    expect(() => parseStoredMounts([{ path: '/', index: 0 }])).toThrow('index is not a whole number');
    expect(() => parseStoredMounts(['/a', '/b'].map((path) => ({ path, index: 1 })))).toThrow(
      'two mounts have one index',
    );
  });
});
