/** Each command line is given to our command and to Net-SNMP's tool. Both outputs and the exit code must be equal. */
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { freePort } from '../../support/ports.js';
import { startProcess, type TestProcess } from '../../support/process.js';
import { findProgram, lacksProgram, lacksSharedMibs, lacksSnmpTools } from '../../support/requirements.js';
import { scratchFolder } from '../../support/scratch.js';
import { netSnmpEnvironment } from '../../support/snmp-tools.js';
import { cannedAgent, expectBothFail, expectSame, isolate, ours, theirs } from './harness.js';
import { ROOT, SAMPLE_VALUES } from './samples.js';

const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
const engineId = '0x80001f880473616d706c65';
/** RFC 3414 A.2 */
const master = sha256(Buffer.alloc(2 ** 20, 'open sesame'));
const localized = sha256(Buffer.from(master + engineId.slice(2) + master, 'hex'));

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd') || lacksSharedMibs())('against snmpd', () => {
  const folder = isolate();
  const socketPath = join(folder, 'snmp.sock');
  let source: Awaited<ReturnType<typeof cannedAgent>>;
  let snmpd: TestProcess;
  let address: string;

  /** Puts the session's options and the agent in place of the @. */
  const aimed = (line: string, session = '-v2c -c public') => line.replace('@', `-t 20 -r 0 ${session} ${address}`);

  beforeAll(async () => {
    source = await cannedAgent(SAMPLE_VALUES);
    address = `127.0.0.1:${await freePort()}`;
    const config = `agentAddress udp:${address},tcp:${address},unix:${socketPath}
      rwcommunity public 127.0.0.1
      com2secunix local ${socketPath} public
      rocommunity narrow 127.0.0.1 .1.3.6.1.2.1.1.6
      sysLocation the attic
      exactEngineID ${engineId}
      createUser plain
      createUser old MD5 "open sesame" DES
      createUser new SHA-256 "open sesame" AES
      rouser plain noauth
      rouser old auth
      rouser new priv
      proxy -v2c -c public -t 20 ${source.address} ${ROOT}`;
    writeFileSync(join(folder, 'agent.conf'), `${config}\n`);
    const modules = 'system_mib,sysORTable,vacm_vars,vacm_conf,usmConf,proxy';
    const args = ['-f', '-Le', '-C', '-c', join(folder, 'agent.conf'), '-I', modules];
    snmpd = startProcess(findProgram('snmpd')!, args, { env: netSnmpEnvironment(folder) });
    await snmpd.waitForLog(/NET-SNMP version/);
  });
  afterAll(async () => {
    await snmpd.stop();
    source.close();
  });

  const letters = [
    ...'0abeEfnqQsStTuUvxX',
    'qv',
    'Qn',
    'qe',
    'qt',
    'qT',
    'xT',
    'xq',
    'XE',
    'Xq',
    'Xf',
    'Xb',
    'Xn',
    'ns',
    'ax',
  ];
  test.each([
    '',
    ...letters.map((each) => `-O${each}`),
    '-Op .2',
    '-Op+012.3',
    '-Ih',
    "-m ''",
    "-m '' -Of",
    '--hexOutputLength=0',
    '--hexOutputLength=5 -OT',
  ])('every type and syntax with "%s"', async (options) => {
    const { stdout } = await expectSame(aimed(`bulkwalk -Cr50 ${options} @ ${ROOT}`));
    expect(stdout.split('\n').length).toBeGreaterThan(SAMPLE_VALUES.length);
  });

  test.each([
    'get @ sysLocation.0 SNMPv2-MIB::sysObjectID.0 .1.3.6.1.2.1.1.1.0 1.3.6.1.2.1.1.6.0 system.sysLocation.0',
    'get @ sysLocation sysLocation.1 .1.3.6.1.2.1.1.99.0 .iso.org.dod.internet.mgmt.mib-2.system.sysLocation.0',
    'get @ sysLocation.0 -On -Le',
    'get @ UDP-MIB::udpInErrors.0',
    `get @ 'rowNamedState."a".\\'b\\'' rowPlainState.2 rowMixedState.red.10.0.0.1.500.7`,
    'get -IR @ sysLocation.0',
    'get -Iu @ system.sysLocation.0 1.6.0 .1.3.6.1.2.1.1.6.0 sysLocation.0',
    'getnext -Ib @ sys.*ocation syslocation vacmsecuritytogroupstatus',
    'getnext @ syslocation ysLocat',
    'get -Is .0 @ sysLocation sysObjectID',
    'get -IS SNMPv2-MIB:: -Is.0 @ sysLocation',
    'get -IS system. @ sysLocation.0',
    'get -Ir @ rowPlainState.0',
    'getnext @ system .1 .2.5 sysLocation',
    'bulkget @ sysORID',
    'bulkget -Cn1 -Cr3 @ sysLocation sysORID sysORDescr',
    'bulkget -Cn1r2 @ sysLocation vacmViewTreeFamilyStatus',
    'bulkget -Cr0 @ system',
    ...['walk', 'bulkwalk'].flatMap((walk) => [
      `${walk} @ snmpVacmMIB.1.2`,
      `${walk} -OX @ vacmAccessTable`,
      `${walk} -Cp @ vacmViewTreeFamilyTable`,
      `${walk} -Cp @ sysLocation.0`,
      `${walk} -Cp @ .1.3.6.1.2.1.99`,
      `${walk} -Cip @ sysLocation.0`,
      `${walk} -Ci @ sysORID`,
      `${walk} -Cc @ sampleTables`,
    ]),
    'walk -CI -Cp @ sysLocation.0',
    'walk -CE sysORDescr.2 @ sysORTable -Ot',
    'bulkwalk -Cn1 -Cr2 @ sysORID',
    'set @ sysContact.0 s someone sysName.0 = "a name"',
    'set -Cq @ sysContact.0 s ""',
    'set @ sysContact.0 s someone sysLocation.0 s elsewhere',
    'set -Ir @ sysContact.0 i -5',
    ...[
      '',
      '-Ci',
      '-Cb',
      '-Cl',
      '-Cil',
      '-CH',
      '-Ch',
      '-Chi',
      '-Cf ,',
      '-Cif ::',
      '-Cw 40',
      '-Ci -Cw 50',
      '-CHi -Cw 30',
      '-Cr 2',
    ]
      .concat([
        '-Cc 8',
        '-Cl -CB -Ci -OX -Cb -Cc 16 -Cw 64',
        '-Ci -Cc 12 -Cw 40',
        '-Ci -Os -Oe',
        '-Ci -Of',
        '-Ci -Ob',
        '-Cf , -Cw 60',
      ])
      .map((options) => `table ${options} @ vacmAccessTable`),
    ...['Plain', 'Binary', 'Inet', 'Linked', 'Empty'].map((name) => `table -Ci @ row${name}Table`),
    'table -CB -Ci -OU @ rowInetTable',
  ])('%s', async (line) => {
    expect((await expectSame(aimed(line))).stderr).not.toMatch(/Timeout/);
  });

  test.each([
    ['-v1 -c public', 'get @ sysLocation.1 sysLocation.0 sysName.1'],
    ['-v1 -c public', 'get -Cf @ sysLocation.0 sysLocation.1'],
    ['-v1 -c public', 'getnext @ .2.5 sysLocation'],
    ['-v1 -c public', 'set @ sysLocation.0 s elsewhere'],
    ['-v1 -c public', 'table -Ci @ vacmSecurityToGroupTable'],
    ['-v1 -c public', 'walk -Cp @ sysLocation.1'],
    ['-v1 -c narrow', 'walk -Cp @'],
    ['-v1 -c narrow', 'walk @ sysLocation.0'],
    ['-v2c -c narrow', 'walk -Cp @ .1'],
    ['-v2c -c narrow', 'bulkwalk -Cp @'],
    ['-v2c -c narrow', 'walk @ sysLocation.0'],
    ['-v2c -c narrow', 'set @ sysName.0 s other'],
    ['-v3 -u old', 'get @ sysLocation.0'],
    ['-v3 -u old', 'walk @ sysLocation'],
  ])('%s: %s', (session, line) => expectSame(aimed(line, session)));

  const secure = '-u new -l authPriv -a SHA-256 -x AES';
  test.each([
    '-u plain',
    `-v 3 -u plain -l noAuthNoPriv -n '' -e ${engineId} -E ${engineId}`,
    '-u old -l authNoPriv -A "open sesame"',
    '-u old -l authPriv -a MD5 -A "open sesame" -x DES -X "open sesame"',
    `${secure} -A "open sesame" -X "open sesame" -e ${engineId} -Z 1,1`,
    `${secure} -3m ${master} -3M ${master}`,
    `${secure} -3k ${localized} -3K ${localized}`,
  ])('SNMPv3 with %s', async (session) => {
    expect((await expectSame(aimed('get -Oqv @ sysLocation.0', session))).stdout).toBe('the attic\n');
  });

  test('TCP', async () => {
    expect((await expectSame(`get -v2c -c public -t 20 TCP:${address} sysLocation.0`)).code).toBe(0);
  });

  test('a Unix socket', async () => {
    expect((await expectSame(`get -u plain -t 20 ${socketPath} sysLocation.0`)).code).toBe(0);
  });

  test.each([
    'get @ sysName.0',
    'getnext @ sysName',
    'bulkget @ system',
    'walk @',
    'bulkwalk @',
    'set @ sysName.0 s x',
    'table @ sysORTable',
  ])('no answer to %s', async (line) => {
    expect((await expectSame(aimed(line, '-v2c -c wrong -t 0.05 -r 1'))).code).toBe(1);
  });

  test.each([
    ['-u nobody', 'get @ sysName.0', 'Unknown user name'],
    [
      '-u old -l authNoPriv -A "not the one"',
      'get @ sysName.0',
      'Authentication failure (incorrect password, community or key)',
    ],
    ['-u plain -l authNoPriv -A "open sesame"', 'walk @', 'Unsupported security level'],
    ['-u plain -n other -t 0.2', 'get @ sysName.0', /Timeout|context/],
    ['-v1 -c public', 'bulkget @ system', 'SNMPv1 has no GetBulk'],
    ['-v1 -c public', 'bulkwalk @ system', 'SNMPv1 has no GetBulk'],
    ['-v2c', 'get @ sysName.0', 'the community is missing'],
    ['-v4', 'get @ sysName.0', '-v takes 1, 2c or 3'],
    [undefined, 'get @', 'give an OID'],
    [undefined, 'get @ sysNome.0', 'sysNome.0: Unknown Object Identifier'],
    [undefined, 'get -IR @ syslocation', 'did you mean SNMPv2-MIB::sysLocation?'],
    [undefined, 'get @ rowPlainState.0', 'rowPlainKey0 must be 1..100, not 0'],
    [undefined, 'get @ .3.1', 'an OID starts with'],
    [undefined, 'get -Oz @ sysName.0', '-Oz is not known'],
    [undefined, 'walk -Cz @', '-Cz is not known'],
    [undefined, 'bulkget -Cn2 @ system', 'needs at least that many OIDs'],
    [undefined, 'table @ sysOREntry', 'did you mean sysORTable?'],
  ])('%s: %s fails', (session, line, message) => expectBothFail(aimed(line, session), message));

  test('-d, -Ct and -CT differ only in what differs between two runs', async () => {
    const line = aimed('walk -d -Ct -CT @ sysLocation');
    const [expected, actual] = (await Promise.all([theirs(line), ours(line)])).map(({ stdout, stderr }) =>
      `${stdout}${stderr}`
        .replace(/->.*/g, '')
        .replace(/\d+\.\d{6}/g, 'TIME')
        .replace(/\d+ byte/g, 'N byte')
        .replace(/^(0000: 30) ..(.{34}).{18}(.{4}).*(\n\d{4}: .*)*/gm, '$1$2'),
    );
    expect(actual).toBe(expected);
    expect(actual).toMatch(/TIME s: SNMPv2-MIB::sysLocation[^]*Sending[^]*Received[^]*Total traversal time = TIME/);
  });

  test.each([
    'defVersion 2c\ndefCommunity public\nprintNumericOids yes\nquickPrinting true\nnumericTimeticks 1',
    'defVersion 1\ndefCommunity "public"\nsuffixPrinting 1\nprintNumericEnums yes\ndontPrintUnits yes\nescapeQuotes yes',
    'defSecurityName old\ndefSecurityLevel authPriv\ndefPassphrase open sesame\noidOutputFormat 3\nextendedIndex yes',
    `defSecurityName new\ndefSecurityLevel authPriv\ndefAuthType SHA-256\ndefPrivType AES\ndefAuthPassphrase "open sesame"
     defPrivPassphrase open sesame\ndontBreakdownOids yes\nprintHexText yes`,
    'defSecurityName plain\nprintValueOnly yes\nnoDisplayHint yes',
  ])('snmp.conf: %j', async (config) => {
    vi.stubEnv('SNMPCONFPATH', scratchFolder({ 'snmp.conf': `timeout 20\n${config}\n` }));
    expect((await expectSame(`walk ${address} sampleTables`)).code).toBe(0);
  });

  test('snmp.conf: aliases and the files of hosts', async () => {
    const files = {
      'snmp.conf': `timeout 20\ndefVersion 2c\ndefCommunity public\nalias here tcp:${address}\n`,
      'hosts/attic.conf': `transport udp:${address}\ndefCommunity narrow\n`,
    };
    vi.stubEnv('SNMPCONFPATH', scratchFolder(files));
    expect((await expectSame('get alias:here sysLocation.0')).stdout).toContain('the attic');
    expect((await expectSame('get attic sysLocation.0 sysDescr.0')).stdout).toMatch(/the attic\n.*No Such Object/);
  });
});
