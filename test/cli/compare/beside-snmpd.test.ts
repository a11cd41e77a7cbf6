import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { agentxd, lacksOtherUser } from '../../support/admin.js';
import { agentxdPath } from '../../support/daemon.js';
import { startSnmpd, startSnmptrapd } from '../../support/net-snmp-daemons.js';
import { startProcess } from '../../support/process.js';
import { lacksProgram, lacksSnmpTools } from '../../support/requirements.js';
import { scratchFolder } from '../../support/scratch.js';
import { snmpTools } from '../../support/snmp-tools.js';
import { buildC, lacksLibnetsnmp } from '../../support/table-subagent.js';

const ACCESS = 'rocommunity public 127.0.0.1\n';
const V2C = ['-v2c', '-c', 'public', '-t', '20'];
const AS_ME = ['--run-as', String(process.getuid!())];
const PLAYPEN = '.1.3.6.1.4.1.8072.9999.9999';
const lacksTools = () => lacksSnmpTools() || lacksProgram('snmpd', 'snmpd') || lacksProgram('snmptrapd', 'snmptrapd');

async function snmpdWith(config: string) {
  const snmpd = await startSnmpd(config);
  onTestFinished(snmpd.dispose);
  return snmpd;
}

async function compare(config: string, args: string[], env = {}) {
  const [folder, temporary] = [scratchFolder({ 'a.conf': `${config}\n` }), scratchFolder()];
  chmodSync(temporary, 0o1777);
  const result = await agentxd(['compare', `--config=${join(folder, 'a.conf')}`, ...args], {
    TMPDIR: temporary,
    ...env,
  });
  expect(readdirSync(temporary)).toEqual([]);
  return result;
}

describe.skipIf(lacksTools())('agentxd compare, beside snmpd', { timeout: 120_000 }, () => {
  test("finds no loss in what pollers read, sends no notification, and takes none of snmpd's places", async () => {
    const receiver = await startSnmptrapd();
    onTestFinished(receiver.dispose);
    const folder = scratchFolder();
    const shared = `${ACCESS}sysLocation here\nsysContact me\nextend clock /bin/date +%s%N\ndisk /\n`;
    const snmpd = await snmpdWith(shared);
    const own = `agentAddress ${snmpd.address}\nmaster agentx\nagentXSocket ${folder}/master\npersistentDir ${folder}/state
      trap2sink ${receiver.address} public`;
    const roots = ['system', 'nsExtendObjects', 'memory', 'laTable', 'hrSWRunTable', 'udpTable', 'dskTable'];
    const { code, stdout, stderr } = await compare(shared + own, [...V2C, ...AS_ME, snmpd.address, ...roots]);
    expect(stderr.split('\n')[0]).toContain("runs the configuration's scripts");
    expect(stdout).toMatch(/serves \d{3,} values.*\nNone would be lost/);
    expect(stdout).not.toMatch(/nsExtend|mem|laLoad|hrSWRun|udp/);
    expect([code, readdirSync(folder)]).toEqual([0, []]);

    await snmpTools(receiver.address, folder).tool('snmptrap')('', '.1.3.6.1.4.1.32473.9');
    await receiver.received('32473.9');
    expect(receiver.matching('')).toHaveLength(1);
  });

  test.skipIf(lacksLibnetsnmp())('names what is lost, what changes, and what comes from a subagent', async () => {
    const pass = (type: string) => `[ $1 = -g -o $2 = ${PLAYPEN}.2 ] && printf '${PLAYPEN}.2.1\\n${type}\\n5\\n'`;
    const folder = scratchFolder({ integer: pass('integer'), gauge: pass('gauge') });
    const shared = `${ACCESS}master agentx\nagentXSocket ${folder}/master\n`;
    const snmpd = await snmpdWith(`${shared}sysLocation here\nproc first\nproc second\nextend a /bin/true
      pass ${PLAYPEN}.2 /bin/sh ${folder}/integer\noverride ${PLAYPEN}.3.1 integer 1`);
    const subagent = startProcess(buildC('table-subagent'), [`${folder}/master`, '7', '2'], { env: { MIBS: '' } });
    onTestFinished(async () => void (await subagent.stop('SIGKILL')));
    await expect.poll(() => snmpd.snmp.value(`${PLAYPEN}.7.1.1.1`)).toBe('INTEGER: 11');

    const config = `${shared}sysLocation there\nproc second\nextend a /bin/false\npass ${PLAYPEN}.2 /bin/sh ${folder}/gauge`;
    const args = [...V2C, ...AS_ME, snmpd.address, 'sysLocation.0', 'prTable', 'nsExtendResult', PLAYPEN];
    const [text, json] = await Promise.all([compare(config, args), compare(config, ['--json', ...args])]);
    expect(text.stdout.replace(/session \d+/, 'session N')).toContain(`
Lost
  UCD-SNMP-MIB::prTable: row .1 (first)
  NET-SNMP-EXTEND-MIB::nsExtendResult: ."a" now fails, with status 1
  NET-SNMP-MIB::netSnmpPlaypen.3.1: 1 value

Changed
  SNMPv2-MIB::sysLocation: here becomes there
  UCD-SNMP-MIB::prTable: row .2 (second) moves to .1
  NET-SNMP-MIB::netSnmpPlaypen.2: Integer becomes Gauge32; 1 value

From subagents, which connect to agentxd once snmpd has stopped
  NET-SNMP-MIB::netSnmpPlaypen.7.1: AgentX session N; 6 values
`);
    expect([text.code, json.code]).toEqual([1, 1]);
    expect(JSON.parse(json.stdout)).toContainEqual(
      expect.objectContaining({ verdict: 'subagent', oid: `${PLAYPEN}.7.1`, values: 6 }),
    );
  });

  test("counts a sink that is gone as lost, but not how each agent describes one, and shows no sink's community", async () => {
    const receiver = await startSnmptrapd();
    onTestFinished(receiver.dispose);
    const shared = `${ACCESS}trap2sink ${receiver.address} hushhush\n`;
    const snmpd = await snmpdWith(`${shared}trap2sink ${receiver.address} public`);
    const { stdout } = await compare(shared, [...V2C, ...AS_ME, snmpd.address, '.1.3.6.1.6.3.12', '.1.3.6.1.6.3.13']);
    expect(stdout).toMatch(/Lost\n.*snmpTargetAddrTable: row .'internal1'[^]*own workings\n {2}SNMP-TARGET-MIB: /);
    expect(stdout).not.toMatch(/Changed|hushhush/);
  });

  test("lets in an SNMPv3 user that only snmpd's state holds, and leaves that state alone", async () => {
    const snmpd = await snmpdWith('createUser kept SHA passphrase AES passphrase\nrouser kept');
    const state = join(snmpd.folder, 'net-snmp');
    const file = join(state, 'snmpd.conf');
    await expect.poll(() => existsSync(file) && readFileSync(file, 'utf8')).toMatch(/usmUser[^]*oldEngineID/);
    const before = [readdirSync(state), readFileSync(file, 'utf8')];
    const user = '-v3 -t 20 -u kept -l authPriv -a SHA -A passphrase -x AES -X passphrase'.split(' ');
    const args = [...user, ...AS_ME, `tcp:${snmpd.address}`, 'snmpEngineID'];
    const { code, stdout } = await compare(`rouser kept\npersistentDir ${state}`, args);
    expect([code, stdout]).toEqual([0, expect.stringContaining('None would be lost, and none would change')]);
    expect([readdirSync(state), readFileSync(file, 'utf8')]).toEqual(before);
  });

  test('asks from the address that it asks snmpd from, and fails when agentxd would not let that in', async () => {
    const access = 'rocommunity public 127.0.0.9';
    const { address } = await snmpdWith(access);
    const args = ['-v1', '-cpublic', '--clientaddr=127.0.0.9', ...AS_ME, address, 'sysName'];
    expect((await compare(access, [...args, '-t20'])).code).toBe(0);
    const refused = await compare(ACCESS, [...args, '-t1', '-r1']);
    expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('the walk of agentxd failed')]);
  });

  test.skipIf(lacksOtherUser())('runs scripts as the user of the configuration, not as root', async () => {
    const snmpd = await snmpdWith(`${ACCESS}extend who /bin/echo nobody`);
    const config = `${ACCESS}agentuser nobody\nextend who /usr/bin/whoami`;
    const { stdout, stderr } = await compare(config, [...V2C, snmpd.address, 'nsExtendOutput1Line']);
    expect([stderr, stdout]).toEqual([
      expect.stringContaining('as nobody'),
      expect.stringContaining('none would change'),
    ]);
  });

  test('starts nothing on a configuration that the daemon refuses, and cleans up when interrupted', async () => {
    const { address } = await snmpdWith(`${ACCESS}sysLocation here`);
    const bad = await compare(`${ACCESS}agentuser`, [...V2C, address]);
    expect([bad.code, bad.stderr]).toEqual([1, expect.stringContaining('agentxd would not start')]);

    const folder = scratchFolder({ 'a.conf': ACCESS });
    const args = ['compare', '--config', 'a.conf', ...V2C, ...AS_ME, address, 'system'];
    const command = startProcess(process.execPath, [agentxdPath, ...args], {
      cwd: folder,
      env: { ...process.env, TMPDIR: folder },
    });
    await command.waitForLog(/Walking both again/);
    expect(readFileSync(`/proc/${command.pid}/cmdline`, 'utf8')).not.toContain('public');
    expect([await command.stop('SIGINT'), readdirSync(folder)]).toEqual([130, ['a.conf']]);
  });
});
