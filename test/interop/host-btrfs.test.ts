import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { lacksMountNamespace, mountNamespace } from '../support/mount-namespace.js';
import { run } from '../support/process.js';
import { findProgram, lacks, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

const lacksBtrfs = () =>
  lacksProgram('mkfs.btrfs', 'btrfs-progs') ||
  lacks(/btrfs/.test(readFileSync('/proc/filesystems', 'utf8')), 'modprobe btrfs');

it.skipIf(lacksSnmpTools() || lacksMountNamespace() || lacksBtrfs())(
  'a Btrfs reads as df has it, and full when it is',
  async () => {
    const folder = scratchFolder();
    const { inside, wrapper } = await mountNamespace();
    const shell = (script: string) => inside(['sh', '-ec', `cd ${folder}; ${script}`]);
    await shell(
      `truncate -s 300M image; ${findProgram('mkfs.btrfs')} -q image >/dev/null; mkdir m; mount -n -o loop image m`,
    );
    const { snmp } = await startDaemon({ hostMibs: true, wrapper, config: `hostCacheTime 0\ndisk ${folder}/m 5%` });
    const row = (await snmp.walk('.1.3.6.1.2.1.25.2.3.1.3')).lines.find((line) => line.includes(`${folder}/m`))!;
    const storage = (column: number) => row.split(' ')[0].replace(/3(?=\.\d+$)/, String(column));
    const disk = (column: number) => `.1.3.6.1.4.1.2021.9.1.${column}.1`;
    const read = async (...oids: string[]) => (await snmp.with('-Oqv').get(...oids)).lines.map(Number);

    await shell('fallocate -l 60M m/some; sync -f m');
    const df = await run(wrapper[0], [...wrapper.slice(1), 'df', '-k', '--output=used,avail', `${folder}/m`]);
    const [used, available] = df.stdout.match(/\d+/g)!.map(Number);
    expect(await read(disk(6), disk(7), disk(8), disk(100))).toEqual([used + available, available, used, 0]);

    await shell(
      'n=0; for size in 32M 1M; do while fallocate -l $size m/$((n += 1)) 2>/dev/null; do :; done; done; sync -f m',
    );
    const [size, taken, percent, flag] = await read(storage(5), storage(6), disk(9), disk(100));
    expect([taken / size > 0.99, percent >= 99, flag]).toEqual([true, true, 1]);
  },
);
