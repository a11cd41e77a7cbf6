import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { spawnDaemon, startDaemon } from '../support/daemon.js';
import { startSnmptrapd, type Snmptrapd } from '../support/net-snmp-daemons.js';
import { freePort } from '../support/ports.js';
import { run, startProcess } from '../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment, snmpTools } from '../support/snmp-tools.js';

const SYSTEM = '.1.3.6.1.2.1.1';
const [CONTACT, NAME, LOCATION] = [4, 5, 6].map((arc) => `${SYSTEM}.${arc}.0`);
const AUTHEN_TRAPS = '.1.3.6.1.2.1.11.30.0';
const [ADDRESS, PARAMS] = [2, 3].map((arc) => `.1.3.6.1.6.3.12.1.${arc}.1`);
const [NOTIFY, PROFILE, FILTER] = [1, 2, 3].map((arc) => `.1.3.6.1.6.3.13.1.${arc}.1`);
const VACM = '.1.3.6.1.6.3.16.1';
const [PASSED, FILTERED] = [1, 2].map((arc) => `.1.3.6.1.4.1.8072.9999.${arc}.0.1`);
const arcs = (text: string) => [...Buffer.from(text)].join('.');

const ACCESS = `rwcommunity private 127.0.0.1
rouser somebody
rocommunity short 127.0.0.1 ${SYSTEM}
rocommunity spared 127.0.0.1 ${SYSTEM}
com2sec outranked 127.0.0.1 outranked
com2sec joined 127.0.0.1 joined
com2sec guest 127.0.0.1 guest`;
const COMMUNITIES = ['private', 'short', 'spared', 'outranked', 'guest', 'joined'];

type Tools = ReturnType<typeof snmpTools>;

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd') || lacksProgram('snmptrapd', 'snmptrapd'))(
  'taking over what managers have set in snmpd',
  () => {
    let home: string;
    let trapd: Snmptrapd;
    let stored: Buffer;
    let underSnmpd: Awaited<ReturnType<typeof observe>>;

    async function withSnmpd<T>(use: (snmp: Tools) => Promise<T>) {
      const target = `udp:127.0.0.1:${await freePort()}`;
      // With -C, snmpd would not read its persistent file.
      const folders = { SNMPCONFPATH: `${home}/etc:${home}/var`, SNMP_PERSISTENT_DIR: `${home}/var` };
      const env = { ...netSnmpEnvironment(home), ...folders };
      const snmpd = startProcess(findProgram('snmpd')!, ['-f', '-Lo', '-I', '-smux', target], { env });
      try {
        await snmpd.waitForLog(/NET-SNMP version/);
        return await use(snmpTools(target, home, ['-c', 'private']));
      } finally {
        await snmpd.stop();
      }
    }

    async function setUp(snmp: Tools) {
      const done = async (outcome: ReturnType<Tools['set']>) => expect(await outcome).toMatchObject({ code: 0 });
      const [vacm, exclude] = [snmp.tool('snmpvacm'), snmp.with('-Ce').tool('snmpvacm')];
      const row = (table: string, index: string, ...cells: [number, string, string | number][]) =>
        done(snmp.set(...cells.flatMap(([column, ...value]) => [`${table}.${column}.${index}`, ...value])));
      await done(
        snmp.set(
          CONTACT,
          's',
          'Ann "A" \\ #1',
          NAME,
          'x',
          'cceef1eae2e0',
          LOCATION,
          's',
          'Zürich',
          AUTHEN_TRAPS,
          'i',
          1,
        ),
      );
      await done(vacm('createSec2Group', 2, 'guest', 'the guests'));
      await done(vacm('createAccess', 'the guests', 2, 1, 1, 'view6', 'none', 'none'));
      await done(vacm('createView', 'view6', SYSTEM, 'ff'));
      await done(exclude('createView', 'view6', `${SYSTEM}.5`, 'ff'));
      await done(exclude('createView', 'viewComm3', `${SYSTEM}.4`, 'ff'));
      await done(vacm('createSec2Group', 2, 'joined', 'grpcomm3'));
      await done(vacm('createSec2Group', 2, 'outranked', 'two'));
      await done(vacm('createAccess', 'two', 2, 1, 1, 'view6', 'none', 'none'));
      await done(vacm('createAccess', 'two', 0, 1, 1, '_all_', 'none', 'none'));
      // snmpd goes on obeying rows that are notInService.
      await row(`${VACM}.5.2.1`, `5.${arcs('view6')}.8${SYSTEM}.5`, [6, 'i', 2]);
      await row(`${VACM}.4.1`, `3.${arcs('two')}.0.2.1`, [9, 'i', 2]);

      const address = `7f000001${trapd.port.toString(16).padStart(4, '0')}`;
      await row(PARAMS, arcs('p'), [2, 'i', 1], [3, 'i', 2], [4, 's', 'told'], [5, 'i', 1], [7, 'i', 4]);
      await row(
        ADDRESS,
        arcs('t 1'),
        [2, 'o', '.1.3.6.1.6.1.1'],
        [3, 'x', address],
        [6, 's', 'a b'],
        [7, 's', 'p'],
        [9, 'i', 4],
      );
      await row(NOTIFY, arcs('n'), [2, 's', 'b'], [5, 'i', 4]);
      await row(PROFILE, arcs('p'), [1, 's', 'quiet'], [3, 'i', 4]);
      await row(FILTER, `5.${arcs('quiet')}.1.3`, [3, 'i', 1], [5, 'i', 4]);
      await row(FILTER, `5.${arcs('quiet')}${FILTERED}`, [2, 'x', 'ff'], [3, 'i', 2], [5, 'i', 4]);
    }

    async function observe(snmp: Tools) {
      const seen = COMMUNITIES.map((community) =>
        snmp.with('-c', community).get(CONTACT, NAME, LOCATION, AUTHEN_TRAPS),
      );
      const tables = [ADDRESS, PARAMS, NOTIFY, PROFILE, FILTER].map((table) => snmp.walk(table));
      return (await Promise.all([...seen, ...tables])).map(({ lines }) => lines);
    }

    beforeAll(async () => {
      home = mkdtempSync(join(tmpdir(), 'agentxd-'));
      mkdirSync(`${home}/etc`);
      writeFileSync(`${home}/etc/snmpd.conf`, `${ACCESS}\n`);
      trapd = await startSnmptrapd();
      await withSnmpd(setUp);
      stored = readFileSync(`${home}/var/snmpd.conf`);
      underSnmpd = await withSnmpd(observe);
    });
    afterAll(async () => {
      await trapd?.dispose();
      rmSync(home, { recursive: true });
    });

    it("shows each community what snmpd did, and notifies snmpd's targets, after a restart too", async () => {
      const hidden = underSnmpd.slice(0, COMMUNITIES.length).map((lines) => lines.map((line) => +/No Such/.test(line)));
      expect(hidden.map((flags) => flags.join(''))).toEqual(['0000', '1001', '0001', '0101', '0101', '1001']);

      const folder = scratchFolder({ 'passed/snmpd.conf': '#', 'passed/net-snmpd.conf': stored });
      const first = await startDaemon({ folder, access: ACCESS, env: { CREDENTIALS_DIRECTORY: `${folder}/passed` } });
      expect(await observe(first.writer)).toEqual(underSnmpd);
      expect(first.log()).not.toContain('not taken over');
      await first.stop();

      const again = await startDaemon({ folder, access: ACCESS });
      expect(await observe(again.writer)).toEqual(underSnmpd);
      for (const trap of [FILTERED, PASSED])
        await run('agentxtrap', ['-x', again.socket, trap], { env: netSnmpEnvironment(folder) });
      expect((await trapd.received(PASSED))[0].security).toContain('community told');
      expect(trapd.matching(FILTERED)).toEqual([]);
    });

    it('does not start where a line gives more than the stored row that overruled it under snmpd', async () => {
      const folder = scratchFolder({ 'state/snmpd.conf': 'vacmAccess 1 3 0 1 1 "g" 0x "some" "none" "none"\n' });
      const giving = (view: string) =>
        `view all included .1\nview some included ${SYSTEM}\nview one included ${NAME}\naccess g "" any noauth exact ${view} none none`;
      const refusing = await spawnDaemon({ folder, config: giving('all') });
      onTestFinished(refusing.dispose);
      await refusing.waitForLog(/snmpd.conf:1: .* overruled .*agentxd.conf:\d+, which gives more/);
      await refusing.ended;
      expect((await startDaemon({ folder, config: giving('one') })).log()).toContain('has its index, and wins');
    });

    it('grants and sends nothing where a line that may restrict cannot be read', async () => {
      const damage = 'vacmView 1 3 2 "view6"\nsnmpNotifyFilterTable .5.113\n';
      const folder = scratchFolder({ 'state/snmpd.conf': Buffer.concat([stored, Buffer.from(damage)]) });
      const daemon = await startDaemon({ folder, access: ACCESS });
      expect(daemon.log().match(/snmpd.conf:\d+: not taken over/g)).toHaveLength(2);
      for (const community of ['guest', 'outranked', 'short'])
        expect(await daemon.snmp.with('-c', community, '-t', '1').value(CONTACT)).not.toContain('Ann');
      expect(await daemon.snmp.with('-c', 'spared').value(CONTACT)).toContain('Ann');
      expect(await daemon.writer.value(`${ADDRESS}.9.${arcs('t 1')}`)).toBe('INTEGER: 2');
    });
  },
);
