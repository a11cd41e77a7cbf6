import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { formatOid } from '../../protocol/oid.js';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import { PduType } from '../../protocol/snmp/pdu.js';
import { fakeAgent, integerAt } from '../client/fake-agent.js';
import { OPEN_ACCESS, startDaemon, startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { type Snmpd, startSnmpd } from '../support/net-snmp-daemons.js';
import { freePort } from '../support/ports.js';
import { lacksIpv6, lacksProgram, lacksSnmpTools } from '../support/requirements.js';

const ROOT = '.1.3.6.1.4.1.8072.9999';
const SYSTEM = '.1.3.6.1.2.1.1';
const LOCATION = `${SYSTEM}.6.0`;
const V3 = '-v3 -u me -l authPriv -a SHA-512 -A maplesyrup -x AES -X pancakes1';
const TARGET = `rwcommunity far 127.0.0.1\ncreateUser me SHA-512 maplesyrup AES pancakes1\nrwuser me priv\nsysLocation attic`;

/** Without the uptime, which moves, and what the tools print at the end of the view. */
const steady = ({ lines }) => lines.filter((line) => !/\.3\.0 = Timeticks|No more variables/.test(line));

describe.skipIf(lacksProgram('snmpd', 'snmpd') || lacksSnmpTools())('proxy', () => {
  let snmpd: Snmpd;
  let daemon: TestDaemon;
  beforeAll(async () => {
    snmpd = await startSnmpd(TARGET);
    return snmpd.dispose;
  });
  beforeAll(async () => {
    const config = `proxy -t 20 -v1 -c far ${snmpd.address} ${ROOT}.1 ${SYSTEM}
      proxy -t 20 -v 2c -c far tcp:${snmpd.address} ${ROOT}.2 system
      proxy -t 20 ${V3} ${snmpd.address} ${ROOT}.3 ${SYSTEM}
      proxy -t 20 -c far ${snmpd.address} ${ROOT}.4.0 ${LOCATION}
      proxy -t 20 -Cn lab -c far ${snmpd.address} .1.3`;
    const lab =
      'com2sec -Cn lab lab 127.0.0.1 lab\ngroup lab v2c lab\nview all included .1\naccess lab lab any noauth exact all none none';
    daemon = await startSharedDaemon({ config, access: `${OPEN_ACCESS}\n${lab}` });
    return daemon.dispose;
  });

  describe.each([1, 2, 3])('by version %i', (arc) => {
    const local = `${ROOT}.${arc}`;

    test('a walk and a bulk walk give what snmpd gives', async () => {
      const expected = steady(await snmpd.snmp.with('-c', 'far').walk(SYSTEM)).map((line) =>
        line.replace(SYSTEM, local),
      );
      expect(expected.length).toBeGreaterThan(20);
      expect(steady(await daemon.snmp.walk(local))).toEqual(expected);
      expect(steady(await daemon.snmp.with('-Cr7').bulkWalk(local))).toEqual(expected);
    });

    test('a Get gives values among absences, and several columns go side by side', async () => {
      const { lines } = await daemon.snmp.get(`${local}.6.1`, `${local}.6.0`, `${local}.99.0`);
      expect(lines).toEqual([
        expect.stringContaining('No Such'),
        `${local}.6.0 = STRING: "attic"`,
        expect.stringContaining('No Such'),
      ]);
      const bulk = await daemon.snmp.with('-Cr2').bulkGet(`${local}.9.1.2`, `${local}.9.1.3`);
      expect(bulk.lines.map((line) => line.split(' ')[0])).toEqual(
        ['2.1', '3.1', '2.2', '3.2'].map((end) => `${local}.9.1.${end}`),
      );
    });

    test('a Set arrives, and a refusal names its varbind', async () => {
      expect((await daemon.writer.set(`${local}.4.0`, 's', `by ${arc}`)).code).toBe(0);
      const { stderr } = await daemon.writer.set(`${local}.4.0`, 's', 'lost', `${local}.6.0`, 's', 'cellar');
      expect(stderr).toMatch(arc === 1 ? /noSuchName/ : /notWritable/);
      expect(stderr).toContain(`Failed object: ${local}.6.0`);
      expect(await snmpd.snmp.with('-c', 'far').value(`${SYSTEM}.4.0`)).toBe(`STRING: "by ${arc}"`);
    });
  });

  test('a walk crosses proxies, and finds one that is a single instance', async () => {
    const lines = steady(await daemon.snmp.bulkWalk(ROOT));
    expect(lines).toEqual(steady(await daemon.snmp.walk(ROOT)));
    expect(lines.filter((line) => line.includes('attic'))).toHaveLength(4);
  });

  test('a context is forwarded whole, and the default one stays ours', async () => {
    expect(await daemon.snmp.with('-c', 'lab').value(LOCATION)).toBe('STRING: "attic"');
    expect(await daemon.snmp.value(LOCATION)).not.toContain('attic');
  });

  test('a dead target fails only its own subtree, until it is back or the line is gone', async () => {
    const port = await freePort();
    const silent = await fakeAgent();
    const config = `proxy -t 1 -r 0 -c far 127.0.0.1:${port} ${ROOT}.1 ${SYSTEM}
      proxy -t 20 -c far ${snmpd.address} ${ROOT}.2.0 ${LOCATION}
      proxy -t 600 -c far ${silent.address} ${ROOT}.3`;
    const own = await startDaemon({ config });
    const waiting = own.snmp.value(`${ROOT}.3.1.0`);
    await expect.poll(() => silent.requests.length).toBe(2);
    await own.waitForLog(/9999\.1 to .* is down/);
    expect((await own.snmp.getNext(ROOT)).lines).toEqual([`${ROOT}.2.0 = STRING: "attic"`]);
    expect(await own.snmp.value(`${ROOT}.1.6.0`)).toContain('genError');
    expect(await own.snmp.value('.1.3.6.1.2.1.11.32.0')).toBe('Counter32: 1');

    onTestFinished((await startSnmpd(TARGET, port)).dispose);
    await expect.poll(() => own.snmp.value(`${ROOT}.1.6.0`)).toBe('STRING: "attic"');
    expect((await own.snmp.getNext(ROOT)).stdout).toContain(`${ROOT}.1.1.0`);
    await own.reload({ config: '' });
    expect(await waiting).toContain('No Such Object');
  });

  test('a target that finds more than two values too big is asked for less, by GetBulk', async () => {
    const small = await fakeAgent(({ varbinds, errorIndex }, answer) => {
      if (varbinds.length * (errorIndex || 1) > 2) return answer({ errorStatus: ErrorStatus.tooBig, varbinds: [] });
      const rows = Array.from({ length: errorIndex || 1 }, (_, i) => i + 1);
      answer({
        varbinds: rows.flatMap((i) => varbinds.map(({ name }) => integerAt(formatOid([1, 3, (name[2] ?? 0) + i])))),
      });
    });
    const own = await startDaemon({ config: `proxy -t 20 -c c ${small.address} ${ROOT} .1.3` });
    const arcsOf = ({ lines }) => lines.map((line) => Number(line.split(' ')[0].slice(ROOT.length + 1)));
    expect(arcsOf(await own.snmp.with('-Cr5').bulkGet(ROOT))).toEqual([1, 2, 3, 4, 5]);
    expect(small.requests.map(({ errorIndex }) => errorIndex)).toContain(2);
    expect(arcsOf(await own.snmp.getNext(`${ROOT}.1`, `${ROOT}.5`, `${ROOT}.8`))).toEqual([2, 6, 9]);
  });

  test('-n names the context at the target', async () => {
    const contexts = `createUser me SHA-512 maplesyrup AES pancakes1
      rouser me priv .1 lab
      proxy -t 20 -Cn lab -c far ${snmpd.address} .1.3`;
    const middle = await startDaemon({ config: contexts });
    const own = await startDaemon({ config: `proxy -t 20 ${V3} -n lab 127.0.0.1:${middle.port} ${ROOT} ${SYSTEM}` });
    expect(await own.snmp.value(`${ROOT}.6.0`)).toBe('STRING: "attic"');
  });

  test.skipIf(lacksIpv6())('a target may be reached over IPv6', async () => {
    const port = await freePort();
    const addresses = [`udp6:[::1]:${port}`, `tcp6:[::1]:${port}`];
    const target = await startSnmpd(`agentAddress ${addresses.join()}\nrocommunity6 far ::1\nsysLocation attic`);
    onTestFinished(target.dispose);
    const config = addresses.map((address, i) => `proxy -t 20 -c far ${address} ${ROOT}.${i} ${SYSTEM}`).join('\n');
    const { snmp } = await startDaemon({ config });
    for (const arc of [0, 1]) expect(await snmp.value(`${ROOT}.${arc}.6.0`)).toBe('STRING: "attic"');
  });

  test('a walk enters a target that fails a Get of the root', async () => {
    const strict = await fakeAgent(({ type }, answer) =>
      answer(
        type === PduType.Get ? { errorStatus: ErrorStatus.genErr, errorIndex: 1 } : { varbinds: [integerAt('.1.3.7')] },
      ),
    );
    const own = await startDaemon({ config: `proxy -t 20 -c c ${strict.address} ${ROOT}.1 .1.3` });
    expect((await own.snmp.getNext(ROOT)).lines).toEqual([`${ROOT}.1.7 = INTEGER: 1`]);
  });

  test('a Set whose connection is lost may have been applied, and says so', async () => {
    const server = createServer((socket) => socket.on('data', () => socket.destroy())).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const { port } = server.address() as AddressInfo;
    const own = await startDaemon({ config: `proxy -t 20 -c c tcp:127.0.0.1:${port} ${ROOT}` });
    expect((await own.writer.set(`${ROOT}.1.0`, 'i', 1)).stderr).toContain('undoFailed');
  });
});
