import { existsSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import { statusOf } from '../support/admin.js';
import { lacksMountNamespace, mountNamespace } from '../support/mount-namespace.js';
import { run } from '../support/process.js';
import { lacks, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { asUser, ENGINE_TIME, ping, WELCOME } from '../support/v3.js';
import { valuesOf } from './manager.js';
import { size, TIME_LIMIT, times } from './size.js';
import { FAULTY, startSurvivor, SYS_UP_TIME, type Survivor } from './survivor.js';

const SYS_LOCATION = '.1.3.6.1.2.1.1.6.0';
const USER = 'createUser poller SHA-256 poller-secret AES\nrouser poller';
const REPEATS = size(3, 100);
const login = (daemon: Survivor) => ping(asUser(daemon, 'poller', 'poller-secret'));
const move = async ({ writer }: Survivor, place: string) => (await writer.set(SYS_LOCATION, 's', place)).code;

/** A Set that has to be stored fails, and changes nothing. */
async function expectNothingStored(daemon: Survivor) {
  for (let i = 0; i < REPEATS; i++) expect(await move(daemon, 'lost')).not.toBe(0);
  expect(await daemon.snmp.value(SYS_LOCATION)).toBe('STRING: "kept"');
  expect(await login(daemon)).toBe(WELCOME);
}

describe.skipIf(lacksSnmpTools() || lacksMountNamespace())('a disk', TIME_LIMIT, () => {
  async function smallDisk() {
    const { tmpfs, wrapper, inside } = await mountNamespace();
    const disk = join(scratchFolder(), 'disk');
    await tmpfs(disk, '256k');
    const args = ['-Lo', '-Lf', join(disk, 'log')];
    const daemon = await startSurvivor({ wrapper, args, config: `${USER}\npersistentDir ${disk}/state` });
    expect(await move(daemon, 'kept')).toBe(0);
    return { daemon, disk, inside };
  }

  it('that fills up under the state and the log costs only the Sets that must be stored', async () => {
    const { daemon, disk, inside } = await smallDisk();
    await inside(['sh', '-c', 'head -c 1M /dev/zero >"$0" 2>/dev/null; true', join(disk, 'ballast')]);
    for (let i = 0; i < 40; i++) await daemon.open(`${i} ${'logged '.repeat(30)}`);
    await expectNothingStored(daemon);
    await inside(['rm', join(disk, 'ballast')]);
    expect(await move(daemon, 'stored')).toBe(0);
    await daemon.survived([/state\.json.*(ENOSPC|no space)|(ENOSPC|no space).*state\.json/i]);
  });

  it('that turns read-only costs only the Sets that must be stored', async () => {
    const { daemon, disk, inside } = await smallDisk();
    const state = join(disk, 'state');
    await inside(['mount', '-n', '--bind', '-o', 'ro', state, state]);
    await expectNothingStored(daemon);
    await inside(['umount', '-n', '-l', state]);
    expect(await move(daemon, 'stored')).toBe(0);
    await daemon.survived([/EROFS|read-only/i]);
  });
});

describe.skipIf(lacksSnmpTools() || lacksProgram('prlimit', 'util-linux'))(
  'with no free descriptors',
  TIME_LIMIT,
  () => {
    it('the daemon serves what it has, and recovers', async () => {
      const config = `${USER}\nextend -cacheTime -1 hi /bin/echo hello\nsubagent idle $DIR/idle.mjs`;
      const files = { 'idle.mjs': "export default { name: 'idle', setup() {} };" };
      const daemon = await startSurvivor({ config, files, hostMibs: true });
      const output = () => daemon.snmp.value('.1.3.6.1.4.1.8072.1.3.2.3.1.1.2.104.105');
      const limit = (count: number) => run('prlimit', [`--pid=${daemon.pid}`, `--nofile=${count}:`]);
      expect(await move(daemon, 'kept')).toBe(0);
      await expect.poll(output).toBe('STRING: "hello"');

      await limit(readdirSync(`/proc/${daemon.pid}/fd`).length + 10);
      const hogs = times(size(50, 1000), () =>
        connect(daemon.socket)
          .on('error', () => {})
          .resume(),
      );
      await expect.poll(() => hogs.some(({ closed }) => closed)).toBe(true);
      await limit(3);
      await expectNothingStored(daemon);
      expect(await output()).not.toBe('STRING: "hello"');
      expect((await daemon.snmp.bulkWalk('.1.3.6.1.2.1.25.2')).stderr).not.toMatch(/Timeout/);
      expect(await daemon.reload({ config })).toBe(false);

      for (const hog of hogs) hog.destroy();
      await limit(1024);
      expect((await (await daemon.open('latecomer')).register(FAULTY)).error).toBe(0);
      expect(await move(daemon, 'stored')).toBe(0);
      await expect.poll(output).toBe('STRING: "hello"');
      await expect
        .poll(async () => (await daemon.snmp.bulkWalk('.1.3.6.1.2.1.25.2')).stdout)
        .toContain('Physical memory');
      expect(await daemon.reload({ config })).toBe(true);
      expect((await statusOf(daemon)).pid).toBe(daemon.pid);
      await daemon.survived([/state\.json.*EMFILE|EMFILE.*state\.json/, /took the last free file descriptor/]);
    });
  },
);

const FAKETIME = readdirSync('/usr/lib')
  .map((folder) => join('/usr/lib', folder, 'faketime/libfaketimeMT.so.1'))
  .find((path) => existsSync(path));

describe.skipIf(lacksSnmpTools() || lacks(FAKETIME, 'apt-get install faketime'))('the wall clock', TIME_LIMIT, () => {
  it.each([400, -400])('can jump by %i days without moving uptime, engine time or timeouts', async (days) => {
    const offset = join(scratchFolder({ offset: '+0' }), 'offset');
    const env = {
      LD_PRELOAD: FAKETIME,
      FAKETIME_TIMESTAMP_FILE: offset,
      FAKETIME_NO_CACHE: '1',
      DONT_FAKE_MONOTONIC: '1',
    };
    const started = performance.now();
    const daemon = await startSurvivor({ config: USER, env });
    const [patient, silent] = [await daemon.open('patient', 255), await daemon.open('silent', 1)];
    await Promise.all([patient.register(`${FAULTY}.1`), silent.register(`${FAULTY}.2`)]);
    const [answered, unanswered] = [1, 2].map((arc) => daemon.manager.get(`${FAULTY}.${arc}.0`));
    const [request] = await Promise.all([patient.next(), silent.next()]);
    const clocks = async () => valuesOf(await daemon.manager.get(SYS_UP_TIME, ENGINE_TIME)) as number[];
    const before = await clocks();

    writeFileSync(`${offset}.new`, `${days > 0 ? '+' : ''}${days}d`);
    renameSync(`${offset}.new`, offset);
    expect((await unanswered).errorStatus).toBe(ErrorStatus.genErr);
    patient.reply(request, { binds: [[`${FAULTY}.1.0`, 'int', 1]] });
    expect(valuesOf(await answered)).toEqual([1]);
    const [ticks, seconds] = await clocks();
    expect([ticks >= before[0], seconds >= before[1]]).toEqual([true, true]);
    expect(Math.max(ticks * 10, seconds * 1000)).toBeLessThan(performance.now() - started + 1000);
    expect(await login(daemon)).toBe(WELCOME);

    expect(await daemon.reload({ config: USER })).toBe(true);
    const { loadedAt } = (await statusOf(daemon)).configuration;
    expect((Date.parse(loadedAt) - Date.now()) / 86_400_000).toBeCloseTo(days, 0);
    await daemon.survived([/"silent".* did not answer/]);
  });
});
