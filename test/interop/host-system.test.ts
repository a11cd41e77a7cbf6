import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { lacksMountNamespace, mountNamespace } from '../support/mount-namespace.js';
import { startSnmpd } from '../support/net-snmp-daemons.js';
import { startProcess } from '../support/process.js';
import { lacksProgram, lacksSharedMibs, lacksSnmpTools, sharedMibs } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import type { snmpTools } from '../support/snmp-tools.js';

type Tools = ReturnType<typeof snmpTools>;

const GROUPS = ['.1.3.6.1.2.1.25', '.1.3.6.1.4.1.2021'];
const SS_RAW_CONTEXTS = '.1.3.6.1.4.1.2021.11.60.0';
/** What docs/mibs.md lists as not served, or as different. */
const ONLY_THEIRS = /^(version|snmperr|dlmod|hrPrinter|hrDevice\w+\.786432)/;
const ONLY_OURS = /^hrSW(OSIndex|InstalledLast)/;
const DISK_DEVICES = /^(hrDiskStorage|hrPartition|hrDevice\w+\.(39|4\d)\d{4}$)/;
/** snmpd has these only after its first minute. */
const AVERAGES = /^(hrProcessorLoad|ss(Swap(In|Out)|IO(Sent|Receive)|Sys\w+|Cpu(User|System|Idle)))\./;
/** Only their type is compared: they move at any time, and are checked on sample trees. */
const RESTLESS = /^(hrSystem(Date|Processes)|laLoad\w*|diskIOLA\d+)\./;
const AMOUNTS =
  /^(hrStorage(Size|Used)|dsk(Avail|Used|Percent)\w*|mem(Avail|TotalFree|Shared|Buffer|Cached|SysAvail)\w*)\./;

const SENSORS = {
  'hwmon0/name': 'chip\n',
  'hwmon0/in0_input': '3250\n',
  'hwmon0/fan1_input': '1200\n',
  'hwmon0/temp1_input': '41500\n',
  'hwmon0/temp1_label': 'Core 0\n',
  'hwmon0/temp2_input': '39000\n',
};

const named = (tools: Tools) => tools.with('-M', sharedMibs, '-m', 'ALL', '-OsU');

async function readGroups(tools: Tools, pid: number) {
  const walks = await Promise.all(GROUPS.map((group) => named(tools).with('-Cr50').bulkWalk(group)));
  expect(walks.map(({ code }) => code)).toEqual([0, 0]);
  const matches = walks.flatMap(({ lines }) => lines).map((line) => /^((\w+)\.(\d+)) = (.*)/.exec(line));
  const cells = matches.filter((match) => match !== null);
  const all = new Map(cells.map(([, name, , , value]) => [name, value]));
  const values = new Map<string, string>();
  for (const [, name, column, index, value] of cells) {
    if (DISK_DEVICES.test(name) || (column.startsWith('hrSWRun') && Number(index) !== pid)) continue;
    // Packages go by name, since snmpd also numbers those that have been removed.
    if (!column.startsWith('hrSWInstalled')) values.set(name, value);
    else if (column !== 'hrSWInstalledIndex') values.set(`${column} ${all.get(`hrSWInstalledName.${index}`)}`, value);
  }
  return values;
}

function removedPackages() {
  const list = execFileSync('dpkg-query', ['-W', '-f', '${db:Status-Status} ${Package}\n'], { encoding: 'utf8' });
  return Array.from(list.matchAll(/^config-files (.*)/gm), ([, name]) => name);
}

/** A namespace with sensors, a small file system with an odd name, and a very large one. */
async function sampleMachine() {
  const sensors = Object.entries(SENSORS).map(([path, text]) => [`class/hwmon/${path}`, text]);
  const folder = scratchFolder({ ...Object.fromEntries(sensors), log: 'x'.repeat(5000) });
  const namespace = await mountNamespace();
  execFileSync('cp', ['-a', '/sys/class/net', join(folder, 'class')]);
  await namespace.inside(['mount', '-n', '--bind', join(folder, 'class'), '/sys/class']);
  await namespace.tmpfs(join(folder, 'small café'));
  (await namespace.hungMount(join(folder, 'vast'))).answer({ total: 2n ** 38n + 12345n, free: 2n ** 33n });
  return { folder, wrapper: namespace.wrapper };
}

describe.skipIf(lacksSnmpTools() || lacksSharedMibs())('the system MIBs', () => {
  it.skipIf(lacksProgram('snmpd', 'snmpd') || lacksMountNamespace())('agree with snmpd', async () => {
    const { folder, wrapper } = await sampleMachine();
    const watched = startProcess(
      'sh',
      ['-c', 'printf watched > /proc/$$/comm; echo up; read x', 'two words', '', 'hidden'],
      { stdio: 'pipe' },
    );
    onTestFinished(async () => void (await watched.stop()));
    await watched.waitForLog(/up/);
    const config = `disk ${folder}/vast 10%\ndisk /nowhere\ndisk /dev/shm 1\nincludeAllDisks 0%
      proc watched 0 0\nproc absent\nprocfix absent /bin/true "a b"\nload 0 0 999\nswap 2000000000
      file ${folder}/log 2\nfile ${folder}/log\nfile /nowhere 1\ndiskio_exclude_loop yes`;
    const daemon = await startDaemon({ hostMibs: true, wrapper, config: `hostCacheTime 0\n${config}` });
    const before = await readGroups(daemon.snmp, watched.pid);
    const snmpd = await startSnmpd(`rocommunity public 127.0.0.1\n${config}`, undefined, wrapper);
    onTestFinished(snmpd.dispose);
    // It counts nothing in its first five seconds.
    await expect.poll(() => snmpd.snmp.value(SS_RAW_CONTEXTS), { interval: 250 }).toMatch(/: [1-9]/);
    const theirs = await readGroups(snmpd.snmp, watched.pid);
    const ours = await readGroups(daemon.snmp, watched.pid);

    const number = (value = '') => Number(/\d+/.exec(value.slice(value.indexOf(':')))?.[0]);
    const agrees = (name: string, value: string) => {
      const own = ours.get(name);
      if (own === value) return true;
      if (own?.split(':')[0] !== value.split(':')[0]) return false;
      if (RESTLESS.test(name) || AVERAGES.test(name)) return true;
      const [first, middle, last] = [before.get(name), value, own].map(number);
      if (/^(Counter|Timeticks)/.test(value) && !name.startsWith('mem'))
        return (middle - first) >>> 0 <= (last - first) >>> 0;
      // Within a tenth, and what the other tests may have used meanwhile.
      const slack = name.startsWith('dskPercent') ? 2 : last / 10 + 300_000;
      const isOurs =
        /^(hrStorage|dsk)/.test(name) &&
        ours.get(name.replace(/^hrStorage\w+/, 'hrStorageDescr').replace(/^dsk\w+/, 'dskPath'))?.includes(folder);
      return AMOUNTS.test(name) && !isOurs && Math.abs(middle - last) <= slack;
    };
    const removed = removedPackages();
    const isRemovedPackage = (name: string) => removed.some((each) => name.includes(`"${each}_`));
    const differences = [...theirs].filter(
      ([name, value]) => !ONLY_THEIRS.test(name) && !isRemovedPackage(name) && !agrees(name, value),
    );
    expect(differences.map(([name, value]) => [name, value, ours.get(name)])).toEqual([]);
    expect(
      [...ours.keys()].filter((name) => !theirs.has(name) && !ONLY_OURS.test(name) && !AVERAGES.test(name)),
    ).toEqual([]);
    const compared = [...theirs.keys()].filter((name) => ours.has(name)).join(' ');
    for (const column of ['hrSWRunParameters', 'hrSWInstalledDate', 'lmFanSensorsValue', 'dskTotalHigh'])
      expect(compared).toContain(column);
    expect(daemon.log().match(/(warning|error).*/g)).toEqual([expect.stringContaining('disk /nowhere')]);
  });

  it('leave no wrong type and nothing out of order in a walk of the whole tree', async () => {
    const config = 'includeAllDisks 10%\nproc node\nfile $DIR/pid 1';
    const daemon = await startDaemon({ hostMibs: true, config });
    const { code, lines, stderr } = await named(daemon.snmp).walk('.1');
    expect([code, stderr.match(/Error.*/g)]).toEqual([0, null]);
    expect(lines.filter((line) => line.includes('Wrong Type'))).toEqual([]);
    expect(lines).toEqual(
      expect.arrayContaining([expect.stringMatching(/^hrProcessorLoad/), expect.stringMatching(/^ssCpuIdle/)]),
    );
    expect(daemon.log()).not.toMatch(/warning|error/);
  });
});
