import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { spawnDaemon, startDaemon, startSharedDaemon } from '../support/daemon.js';
import { freePort } from '../support/ports.js';
import { startProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { netSnmpEnvironment, snmpTools } from '../support/snmp-tools.js';

const SYSTEM = '.1.3.6.1.2.1.1';

const USERS = ['reader', 'levels', 'elsewhere', 'member', 'stranger', 'demoted'];
const V3 = '-v3 -a SHA -A passphrase -x AES -X passphrase';

const RULES = `
agentAddress unix:$DIR/snmp
view sys included ${SYSTEM}
view holes included ${SYSTEM}
view holes excluded ${SYSTEM}.4
view holes excluded ${SYSTEM}.1.0
view masked included ${SYSTEM}.99.0 0xfe:80
view masked excluded ${SYSTEM}.2
view tie included ${SYSTEM}.3.0 fe.80
view tie excluded ${SYSTEM}.2.0
view tie excluded ${SYSTEM}.5.0
view twice included ${SYSTEM}.5
view twice excluded ${SYSTEM}.5
view short included .1.3.6.1.9 f0
rocommunity ro
rwcommunity rw
rwcommunity subtree default ${SYSTEM}.6
rocommunity holes default -V holes
rocommunity masked default -V masked
rocommunity tie default -V tie
rocommunity twice default -V twice
rocommunity short default -V short
rocommunity nothing default -V _none_
rocommunity "two words" localhost
rocommunity net !127.0.1.9
rwcommunity net 127.0.1.0/255.255.255.0
rocommunity net 127.0.0.0/23
rocommunity first
rwcommunity first
rocommunity6 six
authcommunity read,write typed
com2sec name 127.0.0.1 classic
com2secunix name $DIR/snmp local
group g v1 name
group g v2c name
access g "" any noauth exact sys _none_ none
access g "" v1 noauth exact holes sys none
com2sec amended default amended
group h v2c amended
authaccess read h -s v2c holes
setaccess h "" v2c noauth exact write sys
${USERS.map((user) => `createUser ${user} SHA passphrase AES`).join('\n')}
rouser reader
rouser levels noauth ${SYSTEM}.5
rwuser levels priv -V holes
rwuser elsewhere auth .1 lab
group team usm member
rwuser demoted
group g any demoted
authgroup read,write team priv -V holes
`;

/** The flags, the objects of the system group up to sysLocation that a walk shows, and whether that one can be set. */
const ANSWERED: [string, string, boolean][] = [
  ['-c ro', '123456', false],
  ['-c rw', '123456', true],
  ['-c rw -v1', '123456', true],
  ['-c subtree', '6', true],
  ['-c holes', '2356', false],
  ['-c masked', '123456', false],
  ['-c tie', '12346', false],
  ['-c twice', '5', false],
  ['-c short', '123456', false],
  ['-c nothing', '', false],
  ['-c two_words', '123456', false],
  ['-c net --clientaddr=127.0.1.8', '123456', true],
  ['-c net --clientaddr=127.0.0.8', '123456', false],
  ['-c first', '123456', false],
  ['-c typed', '123456', true],
  ['-c classic', '123456', false],
  ['-c classic -v1', '2356', true],
  ['-c amended', '2356', true],
  ['-u reader -l authNoPriv', '123456', false],
  ['-u reader -l authPriv', '123456', false],
  ['-u levels -l authNoPriv', '5', false],
  ['-u levels -l authPriv', '2356', true],
  ['-u member -l authPriv', '2356', true],
  ['-u demoted -l authPriv', '123456', false],
  ['unix -c local', '123456', false],
  ['unix -c typed', '123456', true],
];

const IGNORED = [
  '-c RO',
  '-c six',
  '-c local',
  '-c net --clientaddr=127.0.1.9',
  '-c net --clientaddr=127.0.2.1',
  '-c classic --clientaddr=127.0.0.2',
  'unix -c ro',
];

async function startSnmpd() {
  const folder = mkdtempSync(join(tmpdir(), 'agentxd-'));
  const port = await freePort();
  const file = join(folder, 'snmpd.conf');
  writeFileSync(file, `agentAddress udp:127.0.0.1:${port}\n${RULES.replaceAll('$DIR', folder)}`);
  const args = ['-f', '-Le', '-r', '-C', '-c', file, '-I', 'system_mib,vacm_conf,usmConf'];
  const snmpd = startProcess(findProgram('snmpd')!, args, { env: netSnmpEnvironment(folder) });
  await snmpd.waitForLog(/NET-SNMP version/);
  return { folder, port, dispose: () => snmpd.stop().then(() => rmSync(folder, { recursive: true, force: true })) };
}

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd')).each([
  ['snmpd', startSnmpd],
  ['agentxd', () => startSharedDaemon({ access: RULES })],
])('the same rules in %s', (_, start) => {
  let agent: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => void (agent = await start()));
  afterAll(() => agent.dispose());

  function manager(text: string) {
    const flags = text
      .replace(/^-u/, `${V3} -u`)
      .split(' ')
      .map((flag) => flag.replace('_', ' '));
    const target = flags[0] === 'unix' ? `${flags.shift()}:${agent.folder}/snmp` : `udp:127.0.0.1:${agent.port}`;
    return snmpTools(target, agent.folder, flags);
  }

  it.each(ANSWERED)('%s reads objects %s', async (flags, objects, mayWrite) => {
    const snmp = manager(flags);
    const { stdout, code } = await snmp.walk(SYSTEM);
    expect(code).toBe(0);
    expect([...stdout.matchAll(/^\.1\.3\.6\.1\.2\.1\.1\.([1-6])\.0 = (?!No )/gm)].map(([, n]) => n).join('')).toBe(
      objects,
    );
    const set = await snmp.set(`${SYSTEM}.6.0`, 's', 'here');
    expect(set.stdout + set.stderr).toMatch(mayWrite ? /STRING: "here"/ : /noAccess/);
  });

  it.each([
    '-u reader -l noAuthNoPriv',
    '-u member -l authNoPriv',
    '-u elsewhere -l authPriv',
    '-u stranger -l authPriv',
  ])('%s is refused', async (flags) => {
    expect(await manager(flags).value(`${SYSTEM}.5.0`)).toContain('authorizationError');
  });

  it('stays silent to other communities and senders', async () => {
    const answers = await Promise.all(IGNORED.map((flags) => manager(`${flags} -t 1`).value(`${SYSTEM}.5.0`)));
    expect(answers).toEqual(IGNORED.map(() => expect.stringMatching(/^Timeout/)));
  });
});

const PLAYPEN = '.1.3.6.1.4.1.8072.9999';

/** Writes a line for everything that it is asked. */
const WITNESS = `
import { appendFileSync } from 'node:fs';
export default {
  name: 'witness',
  setup(agent, { arc, context = '', file }) {
    const note = (what) => appendFileSync(file, what + arc + ' ');
    agent.context(context).scalar({ oid: '${PLAYPEN}.' + arc, type: 'Integer32' }, {
      get: () => (note('get'), Number(arc)),
      test: () => note('test'),
      set: () => note('set'),
    });
  },
};`;

async function startWitnesses(access: string) {
  const config = [1, 2, 3, '4 context=lab']
    .map((arc, i) => `subagent w${i} $DIR/witness.mjs file=$DIR/heard arc=${arc}`)
    .join('\n');
  const daemon = await startDaemon({ access, config, files: { 'witness.mjs': WITNESS, heard: '' } });
  return { ...daemon, heard: () => readFileSync(join(daemon.folder, 'heard'), 'utf8') };
}

describe.skipIf(lacksSnmpTools())('access control in the daemon', () => {
  it('keeps subagents from hearing of what a view excludes, and keeps contexts apart', async () => {
    const { snmp, heard } = await startWitnesses(`
      view v included ${PLAYPEN}
      view v excluded ${PLAYPEN}.2
      rwcommunity public 127.0.0.1 -V v
      rocommunity lab 127.0.0.1 .1 lab`);

    const refused = await snmp.set(`${PLAYPEN}.1.0`, 'i', 7, `${PLAYPEN}.2.0`, 'i', 7, `${PLAYPEN}.3.0`, 'i', 7);
    expect(refused.stderr).toMatch(/noAccess[^]*9999\.2\.0/);
    expect(heard()).toBe('');

    const values = ({ stdout }: { stdout: string }) => stdout.match(/(?<=INTEGER: )\d+/g);
    expect(values(await snmp.walk('.1'))).toEqual(['1', '3']);
    expect(values(await snmp.bulkWalk('.1'))).toEqual(['1', '3']);
    expect(await snmp.value(`${PLAYPEN}.2.0`)).toMatch(/No Such Object/);
    expect(values(await snmp.set(`${PLAYPEN}.1.0`, 'i', 7, `${PLAYPEN}.3.0`, 'i', 7))).toEqual(['7', '7']);
    expect(heard()).toContain('set3');
    expect(heard()).not.toMatch(/[24]/);

    expect(values(await snmp.with('-c', 'lab').walk(PLAYPEN))).toEqual(['4']);
  });

  it('does not start on a faulty line, which it names without quoting', async () => {
    const daemon = await spawnDaemon({ access: 'rocommunity s3cret !10.0.0.1/8\nrocommunity s3cret' });
    onTestFinished(daemon.dispose);
    expect(await daemon.ended).toBe(1);
    expect(daemon.log()).toMatch(/agentxd\.conf:4.*outside its mask/);
    expect(daemon.log()).not.toContain('s3cret');
  });

  it('takes new rules on reload, and keeps the old ones if the new are faulty', async () => {
    const { snmp, reload } = await startDaemon({ access: 'rocommunity public default sysName' });
    const readable = async () => (await snmp.walk('.1')).stdout.match(/^\S+(?= = (?!No ))/gm);
    expect(await reload({ access: 'rocommunity public default sysNmae' })).toBe(false);
    expect(await readable()).toEqual([`${SYSTEM}.5.0`]);
    expect(await reload({ access: 'rocommunity public default SNMPv2-MIB::sysUpTime' })).toBe(true);
    expect(await readable()).toEqual([`${SYSTEM}.3.0`]);
  });

  it("applies the access lines of Debian's stock file", async () => {
    const access = `view   systemonly  included   .1.3.6.1.2.1.1
      view   systemonly  included   .1.3.6.1.2.1.25.1
      rocommunity  public default -V systemonly
      rocommunity6 public default -V systemonly
      rouser authPrivUser authpriv -V systemonly`;
    const { snmp, log } = await startDaemon({ access });
    const names = (await snmp.bulkWalk('.1')).stdout.match(/^\.1\S+/gm)!;
    expect(names).toContain(`${SYSTEM}.5.0`);
    expect(names.filter((name) => !/^\.1\.3\.6\.1\.2\.1\.(1|25\.1)\./.test(name))).toEqual([]);
    expect(log()).not.toContain('agentxd.conf:');
  });
});
