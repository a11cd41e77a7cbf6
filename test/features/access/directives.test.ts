import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { accessSection } from '../../../src/features/access/directives/lines.js';
import { configure, IF_NUMBER, SYS_NAME } from '../../master/access/configure.js';
import { scratchFolder } from '../../support/scratch.js';

const SYSTEM = 'view system included .1.3.6.1.2.1.1';
const ALL = 'view all included .1';

describe('communities', () => {
  it('lets nobody in without a line', async () => {
    const { community, user } = await configure();
    expect([community('public'), community(''), user('bob', 3), user('', 1)]).toEqual([
      'unknown',
      'unknown',
      'noGroupName',
      'noGroupName',
    ]);
  });

  it.each([
    ['rocommunity c', '192.0.2.1', '::1'],
    ['rocommunity c DEFAULT # a comment', '192.0.2.1', '/run/a'],
    ['rocommunity c 10.1.2.3', '10.1.2.3', '10.1.2.30'],
    ['rocommunity c 0.0.0.0', '0.0.0.0', '10.1.2.3'],
    ['rocommunity c 0.0.0.0/0', '255.255.255.255', '::'],
    ['rocommunity c 192.168.0.0/23', '192.168.1.255', '192.168.2.0'],
    ['rocommunity c 10.0.0.1/255.0.0.255', '10.9.9.1', '10.9.9.2'],
    ['rocommunity c localhost', '127.0.0.1', '127.0.0.2'],
    ['rocommunity6 c', '2001:db8::1', '127.0.0.1'],
    ['rocommunity6 c ::1', '::1', '1::'],
    ['rocommunity6 c [2001:DB8::]/32', '2001:db8:ffff::1', '2001:db9::'],
    ['rocommunity6 c fe80::/ffc0::', 'fe80::1%eth0', 'fec0::1'],
    ['rocommunity6 c 64:ff9b::10.0.0.0/104', '64:ff9b::a01:203', '64:ff9b::b01:203'],
    ['authcommunity read c 10.0.0.0/8', '10.0.0.1', '::a00:1'],
    ['authcommunity read c ::1', '::1', '0.0.0.1'],
    ['authcommunity read c /run//a', '/run/a', '/run/ab'],
  ])('%s admits %s and not %s', async (line, inside, outside) => {
    const { community, errors, warnings } = await configure(line);
    expect([...errors, ...warnings]).toEqual([]);
    expect([community('c', { from: inside }), community('c', { from: outside })]).toEqual(['r', 'unknown']);
  });

  it('compares a community octet by octet', async () => {
    const { access, community } = await configure('rocommunity "gr\\"ü n"');
    expect(['gr"ü n', 'GR"Ü N', 'gr"ü n\0', 'gr"ü'].map((each) => community(each))).toEqual([
      'r',
      'unknown',
      'unknown',
      'unknown',
    ]);
    expect(
      access.resolveCommunity(new Uint8Array(1 << 20), { transport: 'udp', address: '127.0.0.1' }),
    ).toBeUndefined();
  });

  it('takes the first line that matches, as a search through all of them would', async () => {
    const line = fc.record({ denies: fc.boolean(), length: fc.integer({ min: 28, max: 32 }), host: fc.nat(15) });
    await fc.assert(
      fc.asyncProperty(fc.array(line, { maxLength: 8 }), async (lines) => {
        const network = (host: number, length: number) => host & (-1 << (32 - length));
        const { resolve, warnings } = await configure(
          ...lines.map(
            ({ denies, length, host }, i) =>
              `com2sec s${i} ${denies ? '!' : ''}200.0.0.${network(host, length)}/${length} c`,
          ),
        );
        for (let from = 0; from < 17; from++) {
          const first = lines.findIndex(({ host, length }) => network(host, length) === network(from, length));
          expect(resolve('c', `200.0.0.${from}`)?.securityName).toBe(
            first < 0 || lines[first]!.denies ? undefined : `s${first}`,
          );
          expect(warnings.filter((warning) => warning.startsWith(`${first + 1}:`))).toEqual([]);
        }
      }),
    );
  });

  it('limits a community to a subtree, a view, a version or a context', async () => {
    const { community, resolve } = await configure(
      'rwcommunity a default .1.3.6.1.2.1.1.',
      'rocommunity b default -V system',
      SYSTEM,
      'rocommunity -v 2c c',
      'rocommunity d default .1 lab*',
      'com2sec -Cn lab name default e',
    );
    expect([
      community('a'),
      community('a', { oid: IF_NUMBER }),
      community('b'),
      community('b', { oid: IF_NUMBER }),
    ]).toEqual(['rw', '', 'r', '']);
    expect([community('c'), community('c', { securityModel: 1 })]).toEqual(['r', 'noGroupName']);
    expect([resolve('d')?.context, community('d'), resolve('e')]).toEqual([
      'lab',
      'r',
      { securityName: 'name', context: 'lab' },
    ]);
  });

  it('keeps generated names apart from typed ones', async () => {
    const { community, user } = await configure(
      'rocommunity c default .1.3.6.1.2.1.2',
      'rouser a.b',
      'rwuser a_b',
      'group grpcomm1 v2c comm1',
      'access grpcomm1 "" v2c noauth exact view6 view6 view6',
      'view view6 included .1',
      'view none included .1',
    );
    expect([community('c'), user('a.b', 2), user('a_b', 2)]).toEqual(['', 'r', 'rw']);
  });
});

describe('users and groups', () => {
  it.each([
    ['rouser bob', ['noAccessEntry', 'r', 'r']],
    ['rwuser bob noauth', ['rw', 'rw', 'rw']],
    ['rwuser -s usm "bob" AuthPriv', ['noAccessEntry', 'noAccessEntry', 'rw']],
    ['rouser -s tsm bob', ['noGroupName', 'noGroupName', 'noGroupName']],
    ['rouser bob noauth; rwuser bob priv', ['r', 'r', 'rw']],
    ['rouser bob; rwuser bob', ['noAccessEntry', 'r', 'r']],
    ['authuser read,write bob', ['noAccessEntry', 'rw', 'rw']],
    ['authuser log,execute,net bob', ['noAccessEntry', 'noAccessEntry', 'noAccessEntry']],
    ['authuser read bob; authuser write bob priv', ['noAccessEntry', 'r', 'rw']],
    ['group g usm bob; authgroup read g priv', ['noAccessEntry', 'noAccessEntry', 'r']],
    ['group g any bob; authaccess read g all noauth; authaccess write g all priv', ['r', 'r', 'rw']],
    ['group g usm bob; authaccess read -s usm g all', ['noAccessEntry', 'r', 'r']],
    ['group g usm bob; authaccess read g -s v2c all', ['noAccessEntry', 'noAccessEntry', 'noAccessEntry']],
    [
      'group g usm bob; setaccess g "" usm auth exact read all; setaccess g "" usm auth exact all write',
      ['noAccessEntry', 'rw', 'rw'],
    ],
    ['group g usm bob; access g "" any noauth 0 all none none', ['r', 'r', 'r']],
    [
      'group g usm bob; access g "" any priv exact all all all; access g "" usm noauth exact all none none',
      ['r', 'r', 'r'],
    ],
  ])('%s', async (lines, byLevel) => {
    const { user, errors } = await configure(ALL, ...lines.split('; '));
    expect(errors).toEqual([]);
    expect([user('bob', 1), user('bob', 2), user('bob', 3)]).toEqual(byLevel);
  });

  it.each([
    ['rouser bob', ['r', 'r', 'r']],
    ['rouser bob auth .1 *', ['r', 'r', 'r']],
    ['rouser bob auth .1 ""', ['r', '-', '-']],
    ['rouser bob auth -V all lab', ['-', 'r', '-']],
    ['rouser bob auth .1 lab*', ['-', 'r', 'r']],
    ['rwuser bob priv; rouser bob auth .1 lab*', ['rw', 'r', 'r']],
    ['group g usm bob; authaccess read g all', ['r', '-', '-']],
    ['group g usm bob; authaccess write g all auth lab; authaccess read g all priv lab*', ['-', 'r', 'r']],
  ])('%s in the contexts "", lab and lab2', async (lines, byContext) => {
    const { user } = await configure(ALL, ...lines.split('; '));
    expect(['', 'lab', 'lab2'].map((context) => user('bob', 3, { context }).replace('noAccessEntry', '-'))).toEqual(
      byContext,
    );
  });

  it('reads a quoted name alike in every directive', async () => {
    const { user } = await configure(
      `group "my group" usm b\\ ob`,
      `view 'my view' included .1`,
      `access my\\ group '' usm auth exact "my view" "" ""`,
    );
    expect(user('b ob', 2)).toBe('r');
  });
});

describe('views', () => {
  it.each([
    ['.iso', '1'],
    ['system', '1.3.6.1.2.1.1'],
    ['mib-2.', '1.3.6.1.2.1'],
    ['.1.3.6.1.2.1.system.5', '1.3.6.1.2.1.1.5'],
    ['.iso.org.dod.internet.mgmt.mib-2', '1.3.6.1.2.1'],
    ['IF-MIB::ifTable', '1.3.6.1.2.1.2.2'],
    ['interfaces.ifTable.ifEntry.ifIndex.1', '1.3.6.1.2.1.2.2.1.1.1'],
    ['ifEntry.0.4', '1.3.6.1.2.1.2.2.1.0.4'],
    ['enterprises.99999', '1.3.6.1.4.1.99999'],
    ['snmpVacmMIB', '1.3.6.1.6.3.16'],
  ])('reads the name %s', async (name, numbers) => {
    const { config, errors } = await configure(`view v included ${name}`, `rocommunity c default ${name}`);
    expect(errors).toEqual([]);
    expect(config.families.slice(-2).map(({ subtree }) => subtree.join('.'))).toEqual([numbers, numbers]);
  });

  it("finds a vendor's name in MIBDIRS", async () => {
    const module =
      'ACME-MIB DEFINITIONS ::= BEGIN IMPORTS enterprises FROM SNMPv2-SMI; acme OBJECT IDENTIFIER ::= { enterprises 7 } END';
    vi.stubEnv('MIBDIRS', scratchFolder({ 'acme.txt': module }));
    onTestFinished(() => void vi.unstubAllEnvs());
    const { config } = await configure('view v included ACME-MIB::acme.1');
    expect(config.families.at(-1)?.subtree).toEqual([1, 3, 6, 1, 4, 1, 7, 1]);
  });

  it.each(['ff:a0', 'FF.A0', '0xff:a0', '0xff:0xa0', 'ff a0', '"ff a0"', 'ff:a0: # row 4'])(
    'reads the mask %s',
    async (mask) => {
      const { community } = await configure(
        `view v included .1.3.6.1.2.1.2.2.1.0.4 ${mask}`,
        'rocommunity c default -V v',
      );
      expect(
        ['.2.2.1.7.4', '.2.2.1.7.5', '.2.3.1.7.4'].map((oid) => community('c', { oid: `.1.3.6.1.2.1${oid}` })),
      ).toEqual(['r', '', '']);
    },
  );
});

describe('a line that cannot be understood', () => {
  it.each([
    ['rocommunity', 'COMMUNITY is missing'],
    ['rocommunity ""', 'COMMUNITY is empty'],
    ['rocommunity COMMUNITY', 'placeholder'],
    [`rocommunity ${'s3cret'.repeat(43)}`, 'longer than 255'],
    ['rocommunity "s3cret', 'never closed'],
    ['rocommunity s3cret ""', 'SOURCE must be'],
    ['rocommunity s3cret !', 'SOURCE must be'],
    ['rocommunity s3cret -V all', 'SOURCE must be'],
    ['rocommunity s3cret .1.3.6', 'SOURCE must be'],
    ['rocommunity s3cret 10.1', 'SOURCE must be'],
    ['rocommunity s3cret 0x7f000001', 'SOURCE must be'],
    ['rocommunity s3cret 010.0.0.1', 'SOURCE must be'],
    ['rocommunity s3cret 10.0.0.256', 'SOURCE must be'],
    ['rocommunity s3cret 10.0.0.1,10.0.0.2', 'SOURCE must be'],
    ['rocommunity s3cret [::1]x', 'SOURCE must be'],
    ['rocommunity s3cret 10.0.0.1 10.0.0.2', 'second address'],
    ['rocommunity s3cret 10.0.0.0/', 'mask of SOURCE'],
    ['rocommunity s3cret 10.0.0.0/33', 'mask of SOURCE'],
    ['rocommunity s3cret 10.0.0.1/8', 'outside its mask'],
    ['rocommunity s3cret localhost/8', 'outside its mask'],
    ['rocommunity s3cret ::1', 'ends in 6'],
    ['rocommunity6 s3cret 10.0.0.1', 'without the 6'],
    ['rocommunity6 s3cret fe80::1%eth0', 'interface'],
    ['rocommunity s3cret default -V', 'VIEW is missing'],
    ['rocommunity s3cret default -v all', 'OID must be'],
    ['rocommunity s3cret default .1..3', 'OID must be'],
    ['rocommunity s3cret default .1.4294967296', 'OID must be'],
    ['rocommunity public default s3cret', 'OID'],
    ['rocommunity s3cret default .1 lab more', 'too many words'],
    ['rocommunity -v 3 s3cret', 'version'],
    ['authcommunity s3cret', 'TYPES must be'],
    ['authcommunity read,wirte s3cret', 'TYPES must be'],
    ['com2sec name s3cret', 'COMMUNITY is missing'],
    ['com2sec name default my s3cret', 'too many words'],
    ['rouser bob privv', 'LEVEL must be'],
    ['rouser bob constructor', 'LEVEL must be'],
    ['rouser bob -V all', 'LEVEL must be'],
    [`rouser ${'é'.repeat(17)}`, 'longer than 32'],
    ['group g v3 bob', 'MODEL must be'],
    ['view v exclude .1', 'type must be'],
    ['view v excluded .1 fg', 'MASK must be'],
    ['view v excluded .1 :', 'MASK must be'],
    ['view v excluded .1 ffa0', 'colon'],
    [`view v excluded .1 ${'ff:'.repeat(17)}`, 'more than 16'],
    ['access g "" any noauth exact all none', 'NOTIFY is missing'],
    ['access g any noauth exact all none none', 'MODEL must be'],
  ])('%s', async (line, cause) => {
    const { errors, community, user } = await configure(line);
    expect(errors).toEqual([expect.stringContaining(cause)]);
    expect(errors[0]).not.toContain('s3cret');
    expect([community('s3cret'), user('bob', 3)]).toEqual(['unknown', 'noGroupName']);
  });

  it('is always an error for the user, never a crash', async () => {
    const names = Object.keys(accessSection({ warn() {}, error() {} }).directives);
    const vocabulary =
      '-V -s -v -Cn default ! !::1 / [ ] 10.0.0.0/8 .1 . "" * ff read any usm priv exact included 0 # \\ "'.split(' ');
    const line = fc.tuple(fc.constantFrom(...names), fc.array(fc.constantFrom(...vocabulary), { maxLength: 9 }));
    await fc.assert(
      fc.asyncProperty(line, async ([name, words]) => {
        const section = accessSection({ warn() {}, error() {} });
        try {
          section.directives[name]!({ origin: { file: 'a' }, name, rest: words.join(' ') });
        } catch (error) {
          expect(error).toHaveProperty('name', 'UserError');
          expect((await section.finish()).draft).toMatchObject({ communities: [], groups: [], access: [] });
        }
        await section.finish();
      }),
      { numRuns: 2000 },
    );
  });
});

describe('a line that has no effect', () => {
  it.each([
    [['rocommunity s3cret', 'rwcommunity s3cret 10.0.0.1'], 'a.conf:1 has the same community'],
    [['rocommunity s3cret 10.0.0.0/8', 'rocommunity s3cret !10.1.0.0/16'], 'move it above'],
    [['rouser bob', 'rwuser bob'], 'a.conf:1 already sets'],
    [['group g usm bob', 'rwuser bob'], 'a.conf:1 already puts'],
    [['view v included .1', 'view v excluded .1'], 'a.conf:1 says the opposite'],
    [[ALL, 'rocommunity s3cret default -V All'], 'no view line defines'],
  ])('%j gets a warning', async (lines, cause) => {
    const { warnings, errors, community } = await configure(...lines);
    expect(errors).toEqual([]);
    expect(warnings).toEqual([expect.stringMatching(new RegExp(`^2: .*${cause}`))]);
    expect(warnings[0]).not.toContain('s3cret');
    expect(community('s3cret', { from: '10.0.0.1', oid: SYS_NAME })).not.toBe('rw');
  });
});
