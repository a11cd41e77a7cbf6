import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { agentxdPath, startDaemon, startSharedDaemon, type TestDaemon } from '../../support/daemon.js';
import { run } from '../../support/process.js';
import { lacksRoot, lacksSnmpTools } from '../../support/requirements.js';
import {
  childrenOf,
  config,
  count,
  EXT_TABLE,
  EXTEND,
  firstLine,
  full,
  isRunning,
  lineCount,
  lines,
  NO_INSTANCE,
  noted,
  outcomeOf,
  result,
  sh,
  until,
} from './fixture.js';

const WALKED = '.1.3.6.1.4.1.8072.9999.78';
const LARGE = '.1.3.6.1.4.1.8072.9999.79';

const files = {
  gated: sh(`echo $$ >>$1.runs; ${until('$1.open')}; echo done`),
  counter: sh('echo >>$1.runs; n=$(wc -l <$1.runs); echo run $n; echo run $n; exit $n'),
  stuck: sh('[ -e mended ] && exec echo mended; trap "" TERM; echo half; sleep 600 & echo $$ $! >>stuck.pids; wait'),
  crlf: '#!/bin/sh\r\necho x\r\n',
  bom: '\ufeff#!/bin/sh\necho x\n',
  alien: '#!/no/such/python\n',
  'a folder/it': sh('echo "$@"'),
};

describe.skipIf(lacksSnmpTools())('extend', () => {
  let daemon: TestDaemon;
  const open = (name: string) => writeFileSync(join(daemon.folder, name), '');
  beforeAll(async () => {
    daemon = await startSharedDaemon({
      files,
      config: String.raw`
        extend slow $DIR/gated slow
        extend mobbed $DIR/gated mobbed
        extend quick /bin/echo quick
        extend -cacheTime 600 cached $DIR/counter cached
        extend -timeout 0.3 -cacheTime -1 stuck $DIR/stuck secret-argument
        extend -maxOutput 10 -cacheTime -1 flood /usr/bin/yes
        extend -refresh 1 fresh $DIR/gated fresh
        extend bytes /usr/bin/printf 'a\\0b\\n\\377'
        extend crash /bin/sh -c "kill -9 $$"
        extend-sh job echo now; sleep 600 >/dev/null 2>&1 & echo $! >$DIR/job
        extend-sh -timeout 2 holder echo now; sleep 600 & echo $! >$DIR/holder
        extend spaced "$DIR/a folder/it" x
        extend missing $DIR/missing
        extend plain $DIR/agentxd.conf
        extend crlf $DIR/crlf
        extend bom $DIR/bom
        extend alien $DIR/alien
        extend ${WALKED} a /bin/echo a
        extend -cacheTime -1 ${WALKED} b $DIR/counter walked
        extend ${LARGE} a /usr/bin/printf 'x\\n%070000d\\ny' 0
        extend ${LARGE} b /usr/bin/seq 1500
        extendfix repair $DIR/counter repair
        exec check $DIR/counter check
        execfix check $DIR/counter mend
        exec bare /bin/true`,
    });
  });
  afterAll(() => daemon.dispose());

  it('runs nothing for the configuration table', async () => {
    expect((await daemon.snmp.bulkWalk(`${EXTEND}.2.1.2`)).lines).toHaveLength(21);
    await daemon.snmp.bulkWalk(`${EXTEND}.2.1.20`);
    expect(readdirSync(daemon.folder).filter((name) => /(?<!fresh)\.(runs|pids)$/.test(name))).toEqual([]);
  });

  it('answers for others while a script runs, and shares that run', async () => {
    const waiting = [firstLine, full, firstLine].map((cell) => daemon.snmp.value(cell('slow')));
    await expect.poll(() => noted(daemon, 'slow.runs')).toHaveLength(1);
    expect(await daemon.snmp.value(full('quick'))).toBe('STRING: "quick"');
    open('slow.open');
    expect(await Promise.all(waiting)).toEqual(Array(3).fill('STRING: "done"'));
    expect(noted(daemon, 'slow.runs')).toHaveLength(1);
  });

  it('bounds the requests that wait for one script', async () => {
    const waiting = [1, 2, 3].map(() => daemon.snmp.get(...Array(100).fill(result('mobbed'))));
    await daemon.waitForLog(/extend mobbed: too many requests are waiting/);
    expect(await daemon.snmp.value(full('quick'))).toBe('STRING: "quick"');
    open('mobbed.open');
    const answers = (await Promise.all(waiting)).map(({ stdout }) => stdout).join('');
    expect([count(answers, 'INTEGER: 0'), count(answers, NO_INSTANCE)]).toEqual([256, 44]);
  });

  it('keeps an output for its cache time', async () => {
    for (let i = 0; i < 2; i++) expect(await daemon.snmp.value(firstLine('cached'))).toBe('STRING: "run 1"');
  });

  it('shows a walk one run in both tables, and the next walk another', async () => {
    const runsIn = ({ stdout }: { stdout: string }) => stdout.match(/run \d+/g);
    expect(runsIn(await daemon.snmp.walk(WALKED))).toEqual(Array(5).fill('run 1'));
    expect(runsIn(await daemon.snmp.with('-Cr3').bulkWalk(WALKED))).toEqual(Array(5).fill('run 2'));
  });

  it('keeps a walk on its run when another overtakes it', async () => {
    const [position, value] = (await daemon.snmp.getNext(`${WALKED}.3.1.1.1.97`)).lines[0].split(' = ');
    const overtaking = await daemon.snmp.walk(`${WALKED}.3`);
    const resumed = await daemon.snmp.getNext((await daemon.snmp.getNext(position)).lines[0].split(' = ')[0]);
    const line = /run \d+/.exec(value)![0];
    expect(overtaking.stdout).not.toContain(line);
    expect(resumed.stdout).toContain(`${line}\n${line}`);
  });

  it('kills the group of a stuck script, says so once, and lets it recover', async () => {
    for (let i = 0; i < 4; i++) expect(await daemon.snmp.value(result('stuck'))).toBe('INTEGER: 124');
    expect(await daemon.snmp.value(full('stuck'))).toBe('""');
    const pids = noted(daemon, 'stuck.pids').flatMap((line) => line.split(' '));
    expect(pids).not.toEqual([]);
    await expect.poll(() => pids.filter(isRunning)).toEqual([]);
    expect(count(daemon.log(), 'extend stuck: timed out after 0.3 s')).toBe(1);
    expect(daemon.log()).not.toMatch(/secret-argument|did not answer/);
    open('mended');
    await expect.poll(() => daemon.snmp.value(full('stuck'))).toBe('STRING: "mended"');
  });

  it('cuts endless output at the limit, and says so once', async () => {
    expect(await daemon.snmp.value(lineCount('flood'))).toBe('INTEGER: 5');
    expect(await daemon.snmp.value(result('flood'))).toBe('INTEGER: 125');
    expect(count(daemon.log(), 'extend flood: went over the output limit of 10 bytes')).toBe(1);
  });

  it('shows the last runs in the status, without arguments', async () => {
    await daemon.snmp.get(result('flood'));
    const state = join(daemon.folder, 'state');
    const { stdout } = await run(process.execPath, [agentxdPath, 'status', '--persistentDir', state]);
    expect(stdout).toMatch(/extend +flood +(\d+) +\1 +20\S+Z +\d+ +too much output/);
    expect(stdout).not.toContain('secret-argument');
  });

  it('refreshes in the background, and serves the last output meanwhile', async () => {
    expect(await daemon.snmp.value(full('fresh'))).toBe(NO_INSTANCE);
    open('fresh.open');
    await expect.poll(() => noted(daemon, 'fresh.runs').length).toBeGreaterThan(1);
    writeFileSync(join(daemon.folder, 'gated'), sh(`echo >>held; ${until('never')}`));
    await expect.poll(() => noted(daemon, 'held')).toHaveLength(1);
    expect(await daemon.snmp.value(full('fresh'))).toBe('STRING: "done"');
  });

  it('gives bytes back exactly, and a signal as a failure', async () => {
    expect(await daemon.snmp.value(full('bytes'))).toBe('Hex-STRING: 61 00 62 0A FF');
    expect(await daemon.snmp.value(`${lines('bytes')}.2`)).toBe('Hex-STRING: FF');
    expect(await daemon.snmp.value(result('crash'))).toBe('INTEGER: 137');
    expect(await daemon.snmp.value(full('spaced'))).toBe('STRING: "x"');
  });

  it('leaves a background job alone, unless it holds the output past the timeout', async () => {
    for (const name of ['job', 'holder']) expect(await daemon.snmp.value(full(name))).toBe('STRING: "now"');
    await expect.poll(() => noted(daemon, 'holder').map(isRunning)).toEqual([false]);
    const [job] = noted(daemon, 'job');
    expect(isRunning(job)).toBe(true);
    process.kill(Number(job));
  });

  it.each([
    ['missing', 'it does not exist'],
    ['plain', 'it is not executable'],
    ['crlf', 'its lines end in CRLF'],
    ['bom', 'it starts with a byte order mark'],
    ['alien', 'its interpreter /no/such/python does not exist'],
  ])('says why %s cannot run', async (name, cause) => {
    expect(await daemon.snmp.value(result(name))).toBe('INTEGER: 1');
    expect(daemon.log().match(new RegExp(`extend ${name}: cannot run \\S+: ${cause}`, 'g'))).toHaveLength(1);
  });

  it('walks past values that no message can carry, and past line 1024', async () => {
    const { stdout, stderr } = await daemon.snmp.bulkWalk(LARGE);
    expect(stderr).toBe('');
    expect(stdout).toContain(`${LARGE}.4.1.2.1.97.1 = STRING: "x"\n${LARGE}.4.1.2.1.97.3 = STRING: "y"`);
    expect(stdout).toContain(`${LARGE}.4.1.2.1.98.1500 = STRING: "1500"`);
    expect(outcomeOf(await daemon.snmp.get(`${LARGE}.3.1.2.1.97`))).toBe('tooBig');
  });

  it('runs a fix only for a Set that succeeds', async () => {
    const trigger = [config(7, 'repairFix'), 'i', 3];
    expect(await daemon.snmp.value(`${lines('repairFix')}.1`)).toBe(NO_INSTANCE);
    expect(outcomeOf(await daemon.writer.set(...trigger, `${EXTEND}.1.0`, 'i', 1))).toBe('notWritable');
    expect(outcomeOf(await daemon.writer.set(config(7, 'quick'), 'i', 3))).toBe('inconsistentValue');
    for (const n of [1, 2]) {
      expect(outcomeOf(await daemon.writer.set(...trigger))).toBe('ok');
      expect(await daemon.snmp.value(firstLine('repairFix'))).toBe(`STRING: "run ${n}"`);
    }
  });

  it('runs an execfix by extErrFix, and not the command that it mends', async () => {
    const set = async (row: number, value: number) =>
      outcomeOf(await daemon.writer.set(`${EXT_TABLE}.1.102.${row}`, 'i', value));
    const outcomes = [await set(1, 0), await set(1, 2), await set(2, 1), await set(3, 1), await set(1, 1)];
    expect(outcomes).toEqual(['ok', 'wrongValue', 'inconsistentValue', 'noCreation', 'ok']);
    expect(await daemon.snmp.value(firstLine('checkFix'))).toBe('STRING: "run 1"');
    expect(noted(daemon, 'check.runs')).toEqual([]);
  });

  it('lets no manager make or change a command', async () => {
    const set = async (...args: (string | number)[]) => outcomeOf(await daemon.writer.set(...args));
    expect(await set(config(21, 'new'), 'i', 4, config(2, 'new'), 's', '/bin/true')).toBe('noCreation');
    expect(await set(config(2, 'quick'), 's', '/bin/true')).toBe('notWritable');
    expect(await set(config(7, 'repairFix'), 'i', 3, config(3, 'repairFix'), 's', 'x')).toBe('notWritable');
    expect(await set(config(5, 'quick'), 'i', 1)).toBe('notWritable');
    expect(await set(config(21, 'quick'), 'i', 6)).toBe('notWritable');
  });
});

describe.skipIf(lacksSnmpTools())('extend, with a daemon to itself', () => {
  it('lets managers make rows under extendWritable, until a reload takes that away', async () => {
    const fixed = 'extend a /bin/echo a';
    const { snmp, writer, reload } = await startDaemon({ config: `extendWritable yes\n${fixed}` });
    const set = async (name: string, ...cells: [number, string, string | number][]) =>
      outcomeOf(await writer.set(...cells.flatMap(([column, ...value]) => [config(column, name), ...value])));
    expect(await set('n', [21, 'i', 5])).toBe('ok');
    expect(await snmp.value(config(21, 'n'))).toBe('INTEGER: 3');
    expect(await set('n', [2, 's', 'tr'])).toBe('wrongValue');
    expect(await set('n', [2, 's', '/usr/bin/tr'], [3, 's', 'a-z A-Z'], [4, 's', 'input'])).toBe('ok');
    expect(await snmp.value(full('n'))).toBe(NO_INSTANCE);
    expect(await set('n', [21, 'i', 1])).toBe('ok');
    expect(await snmp.value(full('n'))).toBe('STRING: "INPUT"');
    expect(await set('m', [21, 'i', 4], [2, 's', '/bin/echo'], [3, 's', '$((1+1))'], [6, 'i', 2])).toBe('ok');
    expect(await snmp.value(full('m'))).toBe('STRING: "2"');
    expect(await set('m', [21, 'i', 6])).toBe('ok');
    expect(await set('a', [3, 's', 'b'])).toBe('notWritable');
    expect(await set('a', [5, 'i', 60])).toBe('ok');
    expect(await snmp.value(config(5, 'a'))).toBe('INTEGER: 60');
    expect(await snmp.value(`${EXTEND}.1.0`)).toBe('INTEGER: 2');
    await reload({ config: fixed });
    await expect.poll(() => snmp.value(`${EXTEND}.1.0`)).toBe('INTEGER: 1');
  });

  it('keeps to scriptConcurrency, and leaves no process or descriptor behind', async () => {
    const names = ['a', 'b', 'c', 'd'];
    const daemon = await startDaemon({
      files: { alone: sh('mkdir lock || exit; sleep 0.05; rmdir lock; echo alone') },
      config: `scriptConcurrency 1
        ${names.map((name) => `extend ${name} $DIR/alone`).join('\n')}
        extend-sh -cacheTime -1 x echo x`,
    });
    expect(count((await daemon.snmp.get(...names.map(full))).stdout, '"alone"')).toBe(4);
    const descriptors = async () => {
      await expect.poll(() => childrenOf(daemon.pid)).toEqual([]);
      return readdirSync(`/proc/${daemon.pid}/fd`).length;
    };
    const before = await descriptors();
    // Pipes are made 16 at a time, and each of these runs takes two.
    for (let i = 0; i < 8; i++) await daemon.snmp.get(full('x'));
    expect(await descriptors()).toBeLessThanOrEqual(before);
  });

  it('runs scripts on a host without mkfifo', async () => {
    const { snmp } = await startDaemon({
      config: 'extend a /bin/sh -c "echo out; echo err >&2"',
      env: { PATH: '/no/such/folder' },
    });
    expect(await snmp.value(lineCount('a'))).toBe('INTEGER: 2');
  });

  it.skipIf(lacksRoot())('runs a script as another user', async () => {
    const { snmp } = await startDaemon({
      config: 'extend -user nobody a /bin/sh -c "echo $(id -un) $USER $(id -G) >/dev/stderr"',
    });
    expect(await snmp.value(full('a'))).toBe('STRING: "nobody nobody 65534"');
  });
});
