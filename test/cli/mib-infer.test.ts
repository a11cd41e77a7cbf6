import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatOid } from '../../protocol/oid.js';
import { type Choices, inferModule } from '../../src/cli/mib/infer/module.js';
import { readPlan } from '../../src/features/sources/read-plan.js';
import { readSourceModule } from '../../src/mib/source-module.js';
import { extract } from '../../subagents/sources/extract.js';
import { lacksSmilint, smilint } from '../protocol/smi/smilint.js';
import { agentxd } from '../support/admin.js';
import { scratchFolder } from '../support/scratch.js';

const ROOT = [1, 3, 6, 1, 4, 1, 8072, 9999, 9999, 1];
const hasSmilint = !lacksSmilint();
const textOf = (sample: unknown) => (typeof sample === 'string' ? sample : JSON.stringify(sample));

/** POOL-MIB in a folder of its own, inferred from a sample. */
function inferred(first: unknown, firstChoices: Choices = {}, file = join(scratchFolder(), 'POOL-MIB.txt')) {
  const notes: string[] = [];
  const note = (message: string) => void notes.push(message);
  const text = () => readFileSync(file, 'utf8');
  const infer = (sample: unknown, choices: Choices, isAgain: boolean) => {
    const earlier = isAgain ? { module: readSourceModule(file).module, text: text() } : undefined;
    const result = inferModule(textOf(sample), { name: 'POOL-MIB', oid: ROOT, earlier }, choices, note);
    writeFileSync(file, result.text);
    expect(readSourceModule(file).errors).toEqual([]);
    if (hasSmilint) expect(smilint(3, file)).toEqual([]);
    return result.added;
  };
  infer(first, firstChoices, false);
  const nodes = () => readSourceModule(file).module.nodes;
  return {
    text,
    notes,
    again: (sample: unknown, choices: Choices = {}) => infer(sample, choices, true),
    edit(pattern: RegExp | string, replacement: string) {
      expect(text()).toMatch(pattern);
      writeFileSync(file, text().replace(pattern, replacement));
    },
    node: (name: string) => nodes().find((node) => node.name === name)!,
    arcs: () => Object.fromEntries(nodes().map(({ name, oid }) => [name, oid.slice(ROOT.length).join('.')])),
    /** The rows of all objects, as the daemon would serve them. */
    rows: (sample: unknown = first) =>
      extract(readPlan(file, note), textOf(sample), ({ name }, reason) => note(`${name} ${reason}`)).flat(),
  };
}

describe('JSON', () => {
  test('values get types that hold them whole', () => {
    const mib = inferred(
      '{"up":true,"jobs":3,"load":1.0,"big":18446744073709551615,"low":-9007199254740993,"third":0.3333333333333333,"tags":["a","b"],"io":{"errors":0},"none":null}',
    );
    expect(Object.assign({}, ...mib.rows())).toEqual({
      poolUp: true,
      poolJobs: 3,
      poolLoad: 1000,
      poolBig: 2n ** 64n - 1n,
      poolLow: '-9007199254740993',
      poolThird: '0.3333333333333333',
      poolTags: 'a,b',
      poolIoErrors: 0,
    });
    expect(mib.node('poolLoad').syntax).toMatchObject({ base: 'Integer32', hint: 'd-3' });
    expect(mib.node('poolIoErrors').syntax).toMatchObject({ base: 'Counter64', conventions: [] });
    expect(mib.notes).toEqual([expect.stringMatching(/no value to tell the type by: \/none$/)]);
  });

  test.each([
    ['a list by its name', { disks: [{ state: 'ok', name: 'a' }] }, [{ poolDiskName: 'a', poolDiskState: 'ok' }]],
    ['a list by its number', [{ id: 7, n: 1 }], [{ poolId: 7, poolN: 1 }]],
    ['a list with only a key', { disks: [{ name: 'a' }] }, [{ poolDiskName: 'a' }]],
    ['a map', { disks: { a: { n: 1 } } }, [{ poolDiskKey: 'a', poolDiskN: 1 }]],
    ['numbers by position', { fans: [5] }, [{ poolFanIndex: 1, poolFanValue: 5 }]],
    ['records that are no map', { rx: { n: 1 }, tx: { n: 2 } }, [{ poolRxN: 1 }, { poolTxN: 2 }]],
    [
      'a list in a map',
      { vols: { v: { disks: [{ name: 'a', n: 1 }] } } },
      [{ poolVolDiskVolKey: 'v', poolVolDiskName: 'a', poolVolDiskN: 1 }],
    ],
    [
      'a tree, with a device under two parents',
      ['a', 'b'].map((name) => ({ name, n: 1, children: [{ name: 'md0', n: 2 }] })),
      [
        { poolName: 'a', poolN: 1 },
        { poolName: 'md0', poolN: 2 },
        { poolName: 'b', poolN: 1 },
      ],
    ],
  ])('%s', (_, sample, rows) => {
    const mib = inferred(sample);
    expect(mib.rows()).toEqual(rows);
    expect([mib.again(sample), ...mib.notes]).toEqual([0]);
  });

  test('options choose the keys and the fields', () => {
    const sample = { disks: [{ name: 'a', bay: 2, token: 't' }], temps: { cpu: 4 }, other: 1 };
    const choices = { key: ['bay', '/temps=#'], include: ['disks', '/temps'], exclude: ['tok*'] };
    expect(inferred(sample, choices).rows()).toEqual([
      { poolDiskBay: 2, poolDiskName: 'a' },
      { poolTempKey: 'cpu', poolTempValue: 4 },
    ]);
    expect(() => inferred(sample, { key: ['serial'] })).toThrow('--key serial fits no list');
  });

  test('what does not fit costs its cell or row', () => {
    const mib = inferred({ disks: [{ name: 'a', n: 1, state: 'ok' }] });
    const disks = [
      { name: 'a', n: 2 ** 31, state: 'ok' },
      { name: 'x'.repeat(114), n: 1 },
      { n: 1 },
      { name: 'b', n: '5' },
    ];
    expect(mib.rows({ disks })).toEqual([
      { poolDiskName: 'a', poolDiskState: 'ok' },
      { poolDiskName: 'b', poolDiskN: 5 },
    ]);
    expect(mib.notes.join('\n')).toMatch(/poolDiskN .*outside the range.*\n.*too long for an OID\n.*missing$/);
    expect(mib.rows({ disks: [] })).toEqual([]);
    expect(() => mib.rows({ error: 'denied' })).toThrow('none of the fields');
  });

  test('fields past the limit of depth are left out', () => {
    const mib = inferred(`{"n":1,"deep":${'{"a":'.repeat(50_000)}1${'}'.repeat(50_000)}}`);
    expect([mib.rows(), mib.notes]).toEqual([[{ poolN: 1 }], [expect.stringContaining('over 32 levels')]]);
  });

  test('any two documents give a valid MIB, in which the second changes no number', () => {
    const name = fc.constantFrom(
      'name',
      'id',
      'disks',
      'children',
      'a b',
      'A_B',
      '',
      '*',
      'é"',
      'x'.repeat(70),
      'table',
      'text',
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom<unknown>(1, -2.5, 'a', 'b', true, null),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(name, tie('value'), { maxKeys: 4 }),
      ),
    }));
    const record = fc.dictionary(name, value, { maxKeys: 3 });
    const document = fc.tuple(record, record).map(([fields, row]) => ({ ...fields, first: 1, rows: [row] }));
    const file = join(scratchFolder(), 'POOL-MIB.txt');
    const property = fc.property(document, document, (one, two) => {
      const mib = inferred(one, {}, file);
      const before = mib.arcs();
      mib.again(two);
      expect(mib.arcs()).toMatchObject(before);
      expect(mib.again(two)).toBe(0);
      mib.rows(two);
      expect(mib.notes.filter((note) => note.includes('not served'))).toEqual([]);
    });
    fc.assert(property, { seed: 17, numRuns: 12 });
  });
});

describe('metrics', () => {
  test('OpenMetrics: counters, a histogram, an info metric and help', () => {
    const mib = inferred(`# TYPE pool_io_bytes counter
# HELP pool_io_bytes Bytes "moved".
pool_io_bytes_total{disk="a"} 9007199254740993
pool_io_seconds_total{disk="a"} 1.000000001
# TYPE pool_wait histogram
pool_wait_bucket{le="+Inf",queue="q"} 2.0
pool_wait_sum{queue="q"} 0.5
pool_wait_count{queue="q"} 2.0
# TYPE pool_build info
pool_build_info{version="1.2"} 1
# TYPE pool_skew_seconds gauge
pool_skew_seconds -3.5e-07
# EOF`);
    expect(mib.rows()).toEqual([
      { poolSkewSeconds: '-0.00000035' },
      { poolBuildInfoVersion: '1.2' },
      { poolIoDisk: 'a', poolIoBytesTotal: 9007199254740993n, poolIoSecondsTotal: 1_000_000_001 },
      { poolWaitBucketQueue: 'q', poolWaitBucketLe: '+Inf', poolWaitBucket: 2 },
      { poolWaitQueue: 'q', poolWaitCount: 2, poolWaitSum: 500_000 },
    ]);
    expect(mib.node('poolIoBytesTotal')).toMatchObject({
      description: "Bytes 'moved'.",
      syntax: { base: 'Counter64' },
    });
    expect(mib.node('poolIoSecondsTotal').units).toBe('nanoseconds');
  });

  test('a later metric joins the table of its subsystem', () => {
    const mib = inferred('pool_disk_reads_total{disk="a"} 1');
    mib.again('pool_disk_errors_total{disk="a"} 2\npool_fan_rpm{disk="a"} 3');
    expect(mib.arcs()).toMatchObject({ poolDiskErrorsTotal: '1.1.1.3', poolFanRpm: '1.2.1.2' });
  });

  test('a gauge that is written 7.0 is not taken for a fraction', () => {
    expect(inferred('# TYPE jobs gauge\njobs 7.0').rows()).toEqual([{ poolJobs: 7 }]);
  });
});

describe('run again', () => {
  const first = { jobs: 1, disks: [{ name: 'a', state: 'on-line', n: 1 }] };

  test('it keeps every edit and comment, and the edits are served', () => {
    const mib = inferred(first);
    mib.edit(/poolJobs\b/g, 'poolQueued');
    mib.edit(/(poolDiskN +Integer32)/, '$1 -- the last; END }');
    mib.edit('::= { poolDiskEntry 3 }', '::= { poolDiskEntry 3 } -- ours');
    mib.edit(/(poolDiskState +)PoolText/, '$1INTEGER');
    mib.edit(/SYNTAX +PoolText/, 'SYNTAX INTEGER { onLine(1), faulted(2) }');
    const [before, arcs] = [mib.text(), mib.arcs()];
    const second = { ok: true, jobs: 2, disks: [{ ratio: 0.5, serial: 's', name: 'a', state: 'FAULTED' }] };
    expect(mib.again(second)).toBe(3);

    const bare = (text: string) => text.replace(/[,;]|LAST-UPDATED.*/g, '').split('\n');
    const kept = bare(mib.text()).reduce((left, line) => (left[0] === line ? left.slice(1) : left), bare(before));
    expect(kept).toEqual([]);
    expect(mib.arcs()).toMatchObject({ ...arcs, poolOk: '1.3', poolDiskRatio: '1.2.1.4', poolDiskSerial: '1.2.1.5' });
    expect(mib.rows(second)).toEqual([
      { poolQueued: 2 },
      { poolDiskName: 'a', poolDiskState: 'faulted', poolDiskRatio: 500_000, poolDiskSerial: 's' },
      { poolOk: true },
    ]);
  });

  test('the number of a deleted object is not used again, and an obsolete one stays out', () => {
    const mib = inferred(first);
    mib.edit(/poolDiskN OBJECT-TYPE[^]*?\}\n/, '');
    mib.edit(/,\s+poolDiskN\b( +Integer32)?/g, '');
    mib.edit(/(?<=poolJobs OBJECT-TYPE[^]{0,90})current/, 'obsolete');
    mib.edit(/poolJobs,\s+/, '');
    const second = { jobs: 1, disks: [{ name: 'a', other: 2 }] };
    expect(mib.again(second)).toBe(1);
    expect(mib.arcs().poolDiskOther).toBe('1.2.1.4');
    expect(mib.rows(second)).toEqual([{ poolDiskName: 'a', poolDiskOther: 2 }]);
  });
});

describe('the command', () => {
  test('takes all after -exec as the command, keeps CRLF, and refuses to move a module', async () => {
    const file = join(scratchFolder(), 'raid-mib.txt');
    const infer = (...args: string[]) => agentxd(['mib', 'infer', '-o', file, ...args]);
    const { stdout } = await infer('--oid', formatOid(ROOT), '-exec', 'echo', '-n', '{"a": 1}');
    expect(stdout).toMatch(/^source raid \/\S+raid-mib.txt -exec \/\S+\/echo -n "\{\\"a\\": 1\}"\n$/);

    writeFileSync(file, readFileSync(file, 'utf8').replaceAll('\n', '\r\n'));
    expect((await infer('-exec', 'echo', '{"b": 1}')).stderr).toContain('Added 1 object');
    expect(readFileSync(file, 'utf8')).not.toMatch(/[^\r]\n/);
    expect(await infer('--oid', '.1.3.9', '-exec', 'echo', '{"c": 1}')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`is RAID-MIB at ${formatOid(ROOT)}`),
    });
  });
});
