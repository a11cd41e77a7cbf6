/** What the commands print beyond Net-SNMP's tools, or on purpose unlike them. */
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { parseOid } from '../../../protocol/oid.js';
import { PduType } from '../../../protocol/snmp/pdu.js';
import { decodeKeepingBytes, encodeSafely } from '../../../src/cli/manager/printing/agent-text.js';
import { csvLine } from '../../../src/cli/manager/printing/csv.js';
import { decodeOpaqueNumber, encodeOpaqueInteger } from '../../../protocol/opaque-number.js';
import { agentForTest, isolate, ours } from './harness.js';
import { at, hex, int, ROOT, SAMPLE_VALUES, text } from './samples.js';

isolate();

const RAW_CONTROL = /[^\P{Cc}\n\t]|\p{Bidi_Control}/u;
const NASTY = 'a\x1b]0;title\x07\rb\u009b2J\u202e\x7f';

test('the standard MIBs need no files, even beside the snmp.conf that Debian ships', async () => {
  vi.stubEnv('MIBS', undefined);
  vi.stubEnv('MIBDIRS', '');
  const { target } = await agentForTest([
    { name: parseOid('.1.3.6.1.2.1.2.2.1.6.1'), value: hex('020000000a01') },
    { name: parseOid('.1.3.6.1.2.1.2.2.1.8.1'), value: int(1) },
  ]);
  expect(await ours(`get --mibs=: ${target} ifPhysAddress.1 ifOperStatus.1`)).toEqual({
    code: 0,
    stdout: 'IF-MIB::ifPhysAddress.1 = STRING: 2:0:0:0:a:1\nIF-MIB::ifOperStatus.1 = INTEGER: up(1)\n',
    stderr: '',
  });
});

describe('control characters', () => {
  const values = [at('2.1.1.2.1', text(NASTY)), at('2.1.1.5.1', text('a\rb\vc\f')), at('2.2.1.3.1.27.7', text('x'))];

  test.each(['walk', 'walk -Oa', 'walk -OX', 'walk -OxT', 'walk -d', 'walk --json'])(
    '%s prints none',
    async (command) => {
      const { stdout, stderr } = await ours(`${command} ${(await agentForTest(values)).target} sample`);
      expect(stdout).toContain('rowNamedLabel');
      expect(stdout + stderr).not.toMatch(RAW_CONTROL);
    },
  );

  test.each(['', '--csv', '--json'])('table %s prints none', async (option) => {
    const { stdout } = await ours(`table ${option} ${(await agentForTest(values)).target} rowPlainTable`);
    expect(stdout).toContain('title');
    expect(stdout).not.toMatch(RAW_CONTROL);
  });

  test('they show as escapes, which JSON reads back', async () => {
    const { target } = await agentForTest(values);
    expect((await ours(`get -Oqv ${target} rowPlainLabel.1`)).stdout).toBe(
      'a\\x1b]0;title\\x07\\rb\\x9b2J\\u202e\\x7f\n',
    );
    expect(JSON.parse((await ours(`get --json ${target} rowPlainLabel.1`)).stdout)[0].value).toBe(NASTY);
  });

  test('no bytes give one', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 200 }), (bytes) => {
        const written = encodeSafely(decodeKeepingBytes(Buffer.from(bytes))).toString();
        expect(written.replaceAll('\r\n', '')).not.toMatch(RAW_CONTROL);
      }),
    );
  });

  test('Latin-1 and UTF-8 pass unchanged, side by side', () => {
    const bytes = Buffer.concat([Buffer.from('Zürich ', 'latin1'), Buffer.from('Zürich 🂡')]);
    expect(encodeSafely(decodeKeepingBytes(bytes))).toEqual(bytes);
  });
});

test.each([
  ['a value too short for its hint gains no zeros', '', at('1.19.0', hex('61')), 'sampleDate.0 97'],

  ['a cut index opens no bracket', '-OX', at('2.4.1.6.1.10', int(1)), 'rowMixedState[red].10 up'],
])('%s', async (_, options, varbind, expected) => {
  const { target } = await agentForTest([varbind]);
  expect((await ours(`getnext -Osq ${options} ${target} sample`)).stdout).toBe(`${expected}\n`);
});

test('bulkwalk asks for less after tooBig', async () => {
  const { target, received } = await agentForTest([at('3.1', int(1)), at('3.2', int(2))], ({ type, errorIndex }) =>
    type === PduType.GetBulk && errorIndex > 2 ? { errorStatus: 1, varbinds: [] } : undefined,
  );
  expect(await ours(`bulkwalk -Oqv -Cr8 -CE sample.3.2 ${target} sample`)).toEqual({
    code: 0,
    stdout: '1\n',
    stderr: '',
  });
  expect(received.map(({ pdu }) => 'errorIndex' in pdu && pdu.errorIndex)).toEqual([8, 4, 2]);
});

test('-Cc stops where an agent goes in a circle', async () => {
  const { target } = await agentForTest([], () => ({ varbinds: [at('3.1', int(1))] }));
  expect(await ours(`walk -Cc ${target} sample`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not increasing'),
  });
});

test('= reads a decimal point by the display hint', async () => {
  const { target, received } = await agentForTest();
  await ours(`set ${target} sampleHundredths.0 = -21.5`);
  expect(received[0]!.pdu.varbinds).toEqual([at('1.4.0', int(-2150))]);
});

test.each(['i 2147483648', 'u -1', 't 4294967296', 'd 256', 'x abc', 'b 9999999', 'F fast', 'U -1'])(
  'set refuses %s, which would not arrive as typed',
  async (value) => {
    const { target, received } = await agentForTest();
    expect(await ours(`set ${target} sample.9.0 ${value}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('it takes'),
    });
    expect(received).toEqual([]);
  },
);

test('a 64-bit integer survives its Opaque', () => {
  fc.assert(
    fc.property(fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n), (value) => {
      const kind = value < 0n ? 'Int64' : 'UInt64';
      expect(decodeOpaqueNumber(encodeOpaqueInteger(kind, value))).toEqual({ kind, value });
    }),
  );
});

describe('--json', () => {
  test('gives each value as the MIB reads it and as it came', async () => {
    const { target } = await agentForTest(SAMPLE_VALUES);
    const names =
      'sampleEnum.1 sampleHundredths.4 sampleBig.5 sampleMac.0 sampleBits.2 sampleOctets.8 sampleOpaque.0 sampleOid.0 sampleAddress.7 sampleText.99';
    const values = JSON.parse((await ours(`get --json -On ${target} ${names}`)).stdout);
    expect(values[0]).toEqual({
      oid: `${ROOT}.1.3.1`,
      name: 'SAMPLE-MIB::sampleEnum.1',
      type: 'Integer32',
      value: 'on',
      raw: 1,
      units: 'states',
    });
    expect(values.slice(1).map(({ type, value, raw }: any) => [type, value, raw])).toEqual([
      ['Integer32', 12.34, 1234],
      ['Counter64', '18446744073709551615', '18446744073709551615'],
      ['OctetString', '00:0a:0b:ff:10:20', '000a0bff1020'],
      ['OctetString', ['first', 'second', 'twelfth'], 'c010'],
      ['OctetString', '00 0A FF', '000aff'],
      ['Opaque', 1.5, '9f78043fc00000'],
      ['ObjectIdentifier', '.0.0', '.0.0'],
      ['IpAddress', '192.0.2.1', '192.0.2.1'],
      ['NoSuchInstance', null, null],
    ]);
  });

  test('a walk holds only values, and is whole when it fails midway', async () => {
    const values = [at('3.1', int(1)), at('3.2', int(2))];
    const whole = await ours(`walk --json -Cp ${(await agentForTest(values)).target} sample`);
    expect([JSON.parse(whole.stdout).length, whole.stderr]).toEqual([2, 'Variables found: 2\n']);

    const failing = await agentForTest(values, ({ varbinds }) =>
      varbinds[0]!.name.at(-1) === 1 ? { errorStatus: 5 } : undefined,
    );
    const cut = await ours(`walk --json ${failing.target} sample`);
    expect([JSON.parse(cut.stdout).length, cut.code]).toEqual([1, 2]);
  });
});

describe('table', () => {
  const table = async (options: string, name: string, columns?: number, values = SAMPLE_VALUES) =>
    (await ours(`table ${options} ${(await agentForTest(values)).target} ${name}`, columns)).stdout;

  test('--json decodes the index, and gives null for a hole', async () => {
    const rows = JSON.parse(await table('--json', 'rowPlainTable'));
    expect(rows.map(({ instance }: any) => instance)).toEqual(['1', '2', '10']);
    expect(rows[1].values).toEqual({
      rowPlainKey0: 2,
      rowPlainLabel: null,
      rowPlainState: 'up',
      rowPlainLoad: 42,
      rowPlainData: '00 FF',
    });
    expect(JSON.parse(await table('--json', 'rowInetTable'))[1].values).toMatchObject({
      rowInetKey0: 'ipv4',
      rowInetKey1: '192.0.2.1',
    });
    expect(await table('--json', 'rowEmptyTable')).toBe('[]\n');
  });

  test.each(['', '-CB'])('--csv %s keeps the rows of a sparse table apart', async (option) => {
    expect(await table(`--csv ${option}`, 'rowPlainTable')).toBe(
      'rowPlainKey0,rowPlainLabel,rowPlainState,rowPlainLoad,rowPlainData\n' +
        '1,"one\ntwo",up,42,00 FF\n2,,up,42,00 FF\n10,"one\ntwo",up,,00 FF\n',
    );
  });

  test.each([
    ['=1+1', "'=1+1"],
    ['@SUM(A1)', "'@SUM(A1)"],
    [' +cmd', "' +cmd"],
    ['-2+3', "'-2+3"],
    ['a;=1', `"a;'=1"`],
    ['say "a,b"', '"say ""a,b"""'],
    [-5, '-5'],
  ])('--csv writes %j as %s', (value, field) => {
    expect(csvLine([value])).toBe(field);
  });

  test('fits a terminal, in parts that show the index, and loses nothing of a long value', async () => {
    const values = [at('2.1.1.2.1', text('#'.repeat(100))), at('2.1.1.3.1', int(1))];
    const lines = (await table('-Os', 'rowPlainTable', 40, values)).split('\n');
    expect(Math.max(...lines.map((line) => line.length))).toBe(40);
    expect(lines.join('').match(/#/g)).toHaveLength(100);
    expect(lines.filter((line) => line.startsWith(' index'))).toHaveLength(3);
    expect(await table('-Cw 0', 'rowPlainTable', 40)).toBe(await table('', 'rowPlainTable'));
    expect(await table('', 'rowPlainTable', 200)).toBe(await table('', 'rowPlainTable'));
  });
});

test('a bit keeps its label after one that has none', async () => {
  const { target } = await agentForTest([at('1.21.0', hex('2010'))]);
  expect((await ours(`get -Ov ${target} sampleBits.0`)).stdout).toBe('BITS: 20 10 2 twelfth(11) \n');
});
