import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startDaemon, type TestDaemon } from '../support/daemon.js';
import { lacksMountNamespace, mountNamespace } from '../support/mount-namespace.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

const STORAGE = '.1.3.6.1.2.1.25.2.3.1';
const FS_MOUNT_POINT = '.1.3.6.1.2.1.25.3.8.1.2';
const DISK_PATH = '.1.3.6.1.4.1.2021.9.1.2';
const FILE = '.1.3.6.1.4.1.2021.15.1';

/** The index of each row whose path is in `folder`, by the rest of the path. */
async function indexes({ snmp }: TestDaemon, column: string, folder: string) {
  const { lines, stderr } = await snmp.bulkWalk(column);
  expect(stderr).not.toMatch(/Error|Timeout/);
  const rows = lines.map((line) => new RegExp(`\\.(\\d+) = STRING: "${folder}/(.*)"`).exec(line));
  return Object.fromEntries(rows.flatMap((row) => (row ? [[row[2], Number(row[1])]] : [])));
}

function probeProcesses({ pid }: TestDaemon) {
  const children = readdirSync(`/proc/${pid}/task`).flatMap((task) =>
    readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' ').filter(Boolean),
  );
  return children.filter((child) => readFileSync(`/proc/${child}/comm`, 'utf8') === 'agentxd-probe\n');
}

const isAlive = (pid: string) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

describe.skipIf(lacksSnmpTools() || lacksMountNamespace())('mounts', () => {
  it('that hang cost only their own rows, come back, and do not hold up the exit', async () => {
    const folder = scratchFolder();
    const namespace = await mountNamespace();
    await namespace.tmpfs(join(folder, 'local'));
    // A local mount that a hung one covers.
    await namespace.tmpfs(join(folder, 'hung0/below'));
    const hung = [];
    for (let at = 0; at < 12; at++) hung.push(await namespace.hungMount(join(folder, `hung${at}`)));
    (await namespace.hungMount(join(folder, 'remote'))).answer({ total: 100n, free: 40n });
    const config = `hostCacheTime 0\nincludeAllDisks 10%\nfile ${folder}/hung1/log 1\nfile $DIR/agentxd.conf 1`;
    const daemon = await startDaemon({ config, hostMibs: true, wrapper: namespace.wrapper });
    const served = async (column: string) => Object.keys(await indexes(daemon, column, folder)).sort();

    await expect.poll(() => served(`${STORAGE}.3`)).toEqual(['local', 'remote']);
    await expect.poll(() => served(DISK_PATH)).toEqual(['local', 'remote']);
    expect(await served(FS_MOUNT_POINT)).toHaveLength(14);
    await expect.poll(async () => (await daemon.snmp.walk(`${FILE}.3`)).lines).toEqual([`${FILE}.3.2 = INTEGER: 0`]);
    // A reload reads files through the thread pool.
    expect(await daemon.reload()).toBe(true);
    expect(daemon.log().match(/cannot read \S+\/hung3 \(no answer in 0.5 s\)/g)).toHaveLength(1);

    hung[5].answer({ total: 100n, free: 40n });
    await expect.poll(() => served(`${STORAGE}.3`)).toEqual(['hung5', 'local', 'remote']);

    await namespace.unmount(join(folder, 'hung7'));
    (await namespace.hungMount(join(folder, 'hung7'))).answer({ total: 100n, free: 40n });
    await expect.poll(() => served(`${STORAGE}.3`)).toEqual(['hung5', 'hung7', 'local', 'remote']);

    const [killed] = probeProcesses(daemon);
    process.kill(Number(killed), 'SIGKILL');
    await expect.poll(() => isAlive(killed)).toBe(false);
    await expect.poll(() => served(`${STORAGE}.3`)).toEqual(['hung5', 'hung7', 'local', 'remote']);

    const probes = probeProcesses(daemon);
    expect(probes).toHaveLength(1);
    expect(await daemon.stop()).toBe(0);
    await expect.poll(() => isAlive(probes[0])).toBe(false);
  });

  it('that answer keep their rows behind more hung ones than one probe has threads', async () => {
    const folder = scratchFolder();
    const namespace = await mountNamespace();
    await namespace.hungMount(join(folder, 'hung'));
    const copies = 'for i in $(seq 150); do mkdir $0/$i; mount -i -n -c --bind $0/hung $0/$i; done';
    await namespace.inside(['sh', '-ec', copies, folder]);
    (await namespace.hungMount(join(folder, 'remote'))).answer({ total: 100n, free: 40n });
    const daemon = await startDaemon({ config: 'hostCacheTime 0', hostMibs: true, wrapper: namespace.wrapper });
    const served = async (column: string) => Object.keys(await indexes(daemon, column, folder));
    await expect.poll(() => served(`${STORAGE}.3`)).toEqual(['remote']);
    expect(await served(FS_MOUNT_POINT)).toHaveLength(152);
    expect(await daemon.stop()).toBe(0);
  });

  it('keep their indexes across mounts, unmounts and restarts', async () => {
    const [folder, home] = [scratchFolder(), scratchFolder()];
    const namespace = await mountNamespace();
    const options = {
      config: 'hostCacheTime 0\nincludeAllDisks 10%',
      hostMibs: true,
      wrapper: namespace.wrapper,
      folder: home,
    };
    const all = (daemon: TestDaemon) =>
      Promise.all([`${STORAGE}.3`, FS_MOUNT_POINT, DISK_PATH].map((column) => indexes(daemon, column, folder)));
    for (const name of ['a', 'b c']) await namespace.tmpfs(join(folder, name));
    const first = await startDaemon(options);
    const before = await all(first);
    expect(before.map(Object.keys)).toEqual(Array(3).fill(['a', 'b c']));

    await namespace.unmount(join(folder, 'a'));
    await namespace.tmpfs(join(folder, 'new'));
    const between = await all(first);
    expect(between).toEqual(before.map((rows) => ({ 'b c': rows['b c'], new: rows['b c'] + 1 })));
    await first.stop();

    await namespace.tmpfs(join(folder, 'a'));
    expect(await all(await startDaemon(options))).toEqual(before.map((rows, at) => ({ ...rows, ...between[at] })));
  });
});
