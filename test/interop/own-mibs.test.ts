import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ask } from '../support/admin.js';
import { OPEN_ACCESS, startDaemon, startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { type Snmpd, type Snmptrapd, startSnmpd, startSnmptrapd } from '../support/net-snmp-daemons.js';
import { lacksProgram, lacksSnmpTools, projectRoot } from '../support/requirements.js';

const NLM = '.1.3.6.1.2.1.92.1';
const DEFAULT_LOG = '7.100.101.102.97.117.108.116';
const VERSION = '.1.3.6.1.4.1.2021.100';
const ERRORS = '.1.3.6.1.4.1.2021.101';
const NS = '.1.3.6.1.4.1.8072.1';
const ACCESS = `${OPEN_ACCESS}
view some included .1.3.6.1.2.1
access staff lab usm priv prefix some none some`;

/** Sends one notification with a value of each type when its one object is set. */
const PLUGIN = `export default { name: 'alarm', setup(agent) {
  const values = { Counter32: 1, Gauge32: 2, Integer32: -3, IpAddress: '192.0.2.4', OctetString: 'five', Counter64: 6 };
  const objects = Object.fromEntries(Object.keys(values).map((type, at) => [type, { type, oid: '.1.3.6.1.4.1.99999.2.' + at }]));
  const send = (from) => from.notify({ oid: '.1.3.6.1.4.1.99999.0.1', objects }, values);
  agent.scalar({ oid: '.1.3.6.1.4.1.99999.1', type: 'Integer32' }, { get: () => 0, done: () => void send(agent) });
  agent.context('lab').scalar({ oid: '.1.3.6.1.4.1.99999.1', type: 'Integer32' }, { get: () => 0, timeoutMs: 9000 });
  agent.scalar({ oid: '.1.3.6.1.4.1.2021.101.2', type: 'DisplayString' }, { get: () => 'taken' });
} };`;

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd') || lacksProgram('snmptrapd', 'snmptrapd'))(
  "the daemon's own MIBs",
  () => {
    let daemon: TestDaemon;
    let snmpd: Snmpd;
    let trapd: Snmptrapd;
    let config: string;
    beforeAll(async () => {
      trapd = await startSnmptrapd();
      const sink = `trap2sink ${trapd.address} public`;
      config = `${sink}\nsubagent alarm $DIR/alarm.mjs`;
      [daemon, snmpd] = await Promise.all([
        startSharedDaemon({ access: ACCESS, config, files: { 'alarm.mjs': PLUGIN }, args: ['-Le'] }),
        startSnmpd(`${ACCESS}\n${sink}`),
      ]);
    });
    afterAll(() => Promise.all([daemon, snmpd, trapd].map((each) => each?.dispose())));
    const walk = async ({ snmp }, oid: string) => (await snmp.bulkWalk(oid)).lines as string[];

    test('explain names who serves a MIB that nobody has read yet', async () => {
      const { stdout } = await ask(daemon, 'explain', `${VERSION}.2.0`);
      expect(stdout).toContain('subagent "');
      expect(stdout).not.toContain('not loaded');
    });

    test("the log holds coldStart as snmpd's does", async () => {
      await trapd.received('.1.3.6.1.6.3.1.1.5.1', 2);
      const timeless = (line: string) => line.replace(/(Timeticks|Hex-STRING):.*/, '$1');
      const [ours, theirs] = await Promise.all([daemon, snmpd].map((agent) => walk(agent, NLM)));
      expect(ours.map(timeless)).toEqual(theirs.map(timeless));
      expect(ours).toContain(`${NLM}.3.1.1.9.${DEFAULT_LOG}.1 = OID: .1.3.6.1.6.3.1.1.5.1`);
    });

    test('each type has its column, and a lower limit discards the oldest', async () => {
      await daemon.writer.set('.1.3.6.1.4.1.99999.1.0', 'i', 1);
      await trapd.received('.99999.0.1');
      await daemon.writer.set(`${NLM}.1.1.0`, 'u', 1);
      const cells = (await walk(daemon, `${NLM}.3.2`)).map((line) => line.replace(`.${DEFAULT_LOG}`, '').slice(24));
      expect(cells.filter((cell) => !/^(2|3|6)\./.test(cell))).toEqual([
        '4.2.2 = Counter32: 1',
        '5.2.3 = Gauge32: 2',
        '7.2.4 = INTEGER: -3',
        '8.2.6 = STRING: "five"',
        '9.2.5 = IpAddress: 192.0.2.4',
        '11.2.7 = Counter64: 6',
      ]);
      expect(await walk(daemon, `${NLM}.2`)).toEqual([`${NLM}.2.1.0 = Counter32: 2`, `${NLM}.2.2.0 = Counter32: 1`]);
    });

    test("nsVacmAccessTable has snmpd's rows for an access line, and takes no Set", async () => {
      const staff = async (agent) => (await walk(agent, `${NS}.9`)).filter((line) => line.includes('.5.115.116.97.'));
      const ours = await staff(daemon);
      expect(ours).toHaveLength(12);
      expect(ours).toEqual(await staff(snmpd));
      expect((await daemon.writer.set(ours[3].split(' ')[0], 's', 'all')).stderr).toContain('notWritable');
    });

    test('nsModuleTable lists every context in order, by any means of walking', async () => {
      await daemon.snmp.bulkWalk('.1');
      const names = await walk(daemon, `${NS}.2.1.1.4`);
      expect((await daemon.snmp.walk(`${NS}.2.1.1.4`)).lines).toEqual(names);
      expect(names).toContainEqual(expect.stringMatching(/\.4\.0\.8\.1\.3\.6\.1\.4\.1\.99999\.1\.127 = .*alarm/));
      expect(names).toContainEqual(expect.stringMatching(/\.4\.0\.10\.1\.3\.6\.1\.6\.3\.10\.2\.1\.1\.\d+ = /));
      expect(await daemon.snmp.value(`${NS}.2.1.1.6.3.108.97.98.8.1.3.6.1.4.1.99999.1.127`)).toBe('INTEGER: 9');
      expect(daemon.log()).not.toMatch(/warning|error/);
    });

    test("the version and error groups have snmpd's objects, and a subagent keeps what it has taken", async () => {
      const shape = async (agent, oid) => (await walk(agent, oid)).map((line) => line.replace(/ = (STRING.*|"")/, ''));
      for (const oid of [VERSION, ERRORS]) expect(await shape(daemon, oid)).toEqual(await shape(snmpd, oid));
      const { version } = JSON.parse(readFileSync(`${projectRoot}/package.json`, 'utf8'));
      expect(await daemon.snmp.value(`${VERSION}.2.0`)).toBe(`STRING: "${version}"`);
      expect(await daemon.snmp.value(`${VERSION}.4.0`)).toMatch(/"\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}"/);
      expect(await daemon.snmp.value(`${ERRORS}.2.0`)).toBe('STRING: "taken"');
      expect((await daemon.writer.set(`${VERSION}.12.0`, 'i', 1)).stderr).toContain('wrongValue');
    });

    test('the log is listed, and a manager can switch debugging and tracing', async () => {
      expect((await walk(daemon, `${NS}.7.2`)).map((line) => line.split(' = ')[1])).toEqual([
        'INTEGER: 2',
        'INTEGER: 0',
        'INTEGER: 1',
      ]);
      await daemon.writer.set(`${NS}.7.1.1.0`, 'i', 1, `${NS}.7.1.3.0`, 'i', 1);
      expect(await daemon.snmp.value(`${VERSION}.20.0`)).toBe('INTEGER: 1');
      await daemon.waitForLog(/received \d+ bytes .*2021\.100\.20\.0/);
      await daemon.writer.set(`${VERSION}.20.0`, 'i', 0, `${NS}.7.1.3.0`, 'i', 2);
      expect(await daemon.snmp.value(`${NS}.7.1.1.0`)).toBe('INTEGER: 2');
      expect(await daemon.snmp.value(`${NS}.7.1.3.0`)).toBe('INTEGER: 2');
    });

    test('versionUpdateConfig reloads, and snmperrs tells of a reload that has failed', async () => {
      const text = readFileSync(daemon.configFile, 'utf8');
      const update = async (line: string, outcome: RegExp) => {
        writeFileSync(daemon.configFile, `${text}${line}\n`);
        const from = daemon.log().length;
        await daemon.writer.set(`${VERSION}.11.0`, 'i', 1);
        await daemon.waitForLog(outcome, from);
        return daemon.snmp.value(`${ERRORS}.100.0`);
      };
      expect(await update('rocomunity hush', /not reloaded/)).toBe('INTEGER: 1');
      expect(await daemon.snmp.value(`${ERRORS}.101.0`)).toMatch(/could not be reloaded/);
      expect(await update('dontRetainLogs yes', /reloaded/)).toBe('INTEGER: 0');
      await trapd.received('.1.3.6.1.4.1.8072.4.0.3');
      expect(await daemon.snmp.value(`${NLM}.3.1.1.9.${DEFAULT_LOG}.3`)).toMatch(/No Such/);
      expect(await daemon.snmp.value(`${NLM}.3.1.1.9.${DEFAULT_LOG}.2`)).toMatch(/No Such/);
    });

    test('nothing is sent in a disabled version, and so nothing is logged', async () => {
      const quiet = await startDaemon({ config: `trapsink ${trapd.address} public\ndisableSNMPv1 yes` });
      await quiet.waitForLog(/its version of SNMP is disabled/);
      expect(await quiet.snmp.value(`${NLM}.2.1.0`)).toBe('Counter32: 0');
    });
  },
);
