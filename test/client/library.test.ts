import { describe, expect, onTestFinished, test } from 'vitest';
import { ifTable } from '../../mibs/if-mib.js';
import { snmpNotifyTable } from '../../mibs/snmp-notification-mib.js';
import { vacmSecurityToGroupTable } from '../../mibs/snmp-view-based-acm-mib.js';
import { sysContact, sysORTable } from '../../mibs/snmpv2-mib.js';
import { ErrorStatus } from '../../protocol/snmp/error-status.js';
import { Client } from '../../src/client/index.js';
import { formatHint, loadMib } from '../../src/client/mib/index.js';
import { SAMPLE_MIB } from '../cli/manager/samples.js';
import { startSnmpd } from '../support/net-snmp-daemons.js';
import { lacksProgram, lacksSnmpTools, projectRoot } from '../support/requirements.js';
import { nodeScript, runCommand, scratchFolder } from '../support/scratch.js';
import { fakeAgent, integerAt } from './fake-agent.js';
import { ODD, oddDevice } from './odd-device.js';

function clientOf({ address }, options = {}) {
  const client = new Client({ address, community: 'public', timeoutMs: 20_000, ...options });
  onTestFinished(() => client.close());
  return client;
}

async function collect(walk) {
  const varbinds = [];
  for await (const varbind of walk) varbinds.push(varbind);
  return varbinds;
}

describe('agentxd/mib', () => {
  const mib = loadMib();
  const format = (name, type, value) => mib.format({ oid: mib.oid(name), type, value });

  test('names, both ways', () => {
    expect(mib.oid('IF-MIB::ifDescr.1')).toBe('.1.3.6.1.2.1.2.2.1.2.1');
    expect(mib.name('1.3.6.1.6.3.16.1.2.1.3.3.2.109.101')).toBe('SNMP-VIEW-BASED-ACM-MIB::vacmGroupName.3."me"');
    expect(() => mib.oid('ifdescr.1')).toThrow(/ifdescr.1: .* did you mean IF-MIB::ifDescr/);
    expect(() => loadMib({ modules: ['NO-SUCH-MIB'] })).toThrow('cannot find the module NO-SUCH-MIB');
  });

  test('labels, units and hints', () => {
    expect(format('ifOperStatus.1', 'Integer32', 1)).toBe('up');
    expect(format('ifPhysAddress.1', 'OctetString', Uint8Array.of(0, 27, 33, 10, 11, 12))).toBe('00:1b:21:0a:0b:0c');
    expect(format('hrMemorySize.0', 'Integer32', 2871697336)).toBe('2871697336 KBytes');
    expect(format('sysObjectID.0', 'ObjectIdentifier', '.1.3.6.1.2.1.2')).toBe('IF-MIB::interfaces');
    expect(format('ifHCInOctets.1', 'Counter64', 2n ** 64n - 1n)).toBe('18446744073709551615');
    expect([formatHint('d-2', 1230), formatHint('1d.', Uint8Array.of(10, 1))]).toEqual(['12.30', '10.1']);
  });

  test('the tree', () => {
    expect(mib.node('ifAdminStatus.7')).toMatchObject({ kind: 'column', access: 'read-write', enums: { down: 2 } });
    const columns = mib.node('ifEntry')!.children();
    expect(columns.map(({ name }) => name)).toEqual(Object.keys(ifTable.columns));
    expect(mib.table('ifTable')).toEqual(ifTable);
  });

  test("a name with its module loads it from the program's folder", () => {
    const own = loadMib({ folders: [scratchFolder({ 'sample.mib': SAMPLE_MIB })] });
    const oid = own.oid('SAMPLE-MIB::sampleHundredths.0');
    expect(own.format({ oid, type: 'Integer32', value: 1230 })).toMatch(/^12\.30/);
    expect(own.problems).toEqual([]);
  });

  test('is loaded by the first name, and not before', async () => {
    const { address } = await fakeAgent((_, answer) => answer());
    const source = `import { Session } from 'node:inspector';
      import { Client } from 'agentxd/client';
      const session = new Session();
      let hasMibs = false;
      session.connect();
      session.on('Debugger.scriptParsed', ({ params }) => {
        session.post('Debugger.getScriptSource', params, (_, found) => (hasMibs ||= /ifHCIn[O]ctets/.test(found.scriptSource)));
      });
      session.post('Debugger.enable');
      const client = new Client({ address: '${address}', community: 'c' });
      for (const oid of ['.1.3.1', 'sysName.0']) console.log((await client.get([oid]))[0].oid, hasMibs);
      console.log((await import('agentxd/mib')).loadMib().name('.1.3.6.1.2.1.1.5.0'));`;
    const { stdout } = await runCommand(nodeScript(source), { cwd: projectRoot });
    expect(stdout).toBe('.1.3.1 false\n.1.3.6.1.2.1.1.5.0 true\nSNMPv2-MIB::sysName.0\n');
  });
});

test('the numbers inside an Opaque', async () => {
  const device = await oddDevice([
    '44079f78043fc00000',
    '440b9f79083ff8000000000000',
    '44049f7a01ff',
    '44049f7b0105',
    '440101',
  ]);
  onTestFinished(device.close);
  const varbinds = await collect(clientOf(device).bulkWalk(ODD));
  expect(varbinds.map(({ number }) => number)).toEqual([1.5, 1.5, -1n, 5n, undefined]);
});

test('a walk gives each value once, however its next() is called, and nothing after a return', async () => {
  const device = await oddDevice(['020101', '020102', '020103', '020104']);
  onTestFinished(device.close);
  const walk = clientOf(device).bulkWalk(ODD, { maxRepetitions: 2 });
  const results = await Promise.all([walk.next(), walk.next(), walk.next()]);
  expect(results.map(({ value }) => value.value)).toEqual([1, 2, 3]);
  await walk.return!();
  expect((await walk.next()).done).toBe(true);
});

test('createRow falls back on several steps, and leaves no row behind when one fails', async () => {
  const steps = [];
  const agent = await fakeAgent(({ varbinds: [{ value }] }, answer) => {
    steps.push(typeof value.data === 'number' ? value.data : String(value.data));
    const errorStatus = { 4: ErrorStatus.wrongValue, bad: ErrorStatus.inconsistentValue }[steps.at(-1)] ?? 0;
    answer({ errorStatus, errorIndex: errorStatus && 1 });
  });
  const create = (snmpNotifyTag) => clientOf(agent).createRow(snmpNotifyTable, { snmpNotifyName: 'a', snmpNotifyTag });
  await create('good');
  await expect(create('bad')).rejects.toMatchObject({ code: 'inconsistentValue' });
  expect(steps).toEqual([4, 5, 'good', 1, 4, 5, 'bad', 6]);
});

test('a value that does not fit is not sent', async () => {
  const agent = await fakeAgent();
  const client = clientOf(agent);
  await expect(client.setScalar({ oid: '.1.3.1', type: 'Gauge32' }, -1)).rejects.toThrow('-1 is not a whole number');
  await expect(client.updateRow(ifTable, { ifIndex: 1, ifAdminStatus: 'sideways' })).rejects.toThrow(/^ifAdminStatus/);
  await expect(client.updateRow(ifTable, { ifIndex: 1, ifAdmin: 'up' })).rejects.toThrow('has no column ifAdmin');
  await expect(client.destroyRow(ifTable, { ifIndex: 1 })).rejects.toThrow('has no RowStatus');
  expect(agent.requests).toEqual([]);
});

test('OIDs side by side are asked for apart when the agent finds them too big', async () => {
  const agent = await fakeAgent(({ varbinds }, answer) => {
    if (varbinds.length > 1) return answer({ errorStatus: ErrorStatus.tooBig });
    const [{ name }] = varbinds;
    answer({ varbinds: [integerAt(name.length === 3 ? `.${name.join('.')}.1` : '.1.4')] });
  });
  const found = await collect(clientOf(agent).bulkWalk(['.1.3.1', '.1.3.2', '.1.3.3']));
  expect(found.map(({ oid }) => oid)).toEqual(['.1.3.1.1', '.1.3.2.1', '.1.3.3.1']);
});

test.skipIf(lacksProgram('snmpd', 'snmpd') || lacksSnmpTools()).each(['1', '2c'])(
  'names, walks and rows against snmpd, in version %s',
  async (version) => {
    const snmpd = await startSnmpd('rwcommunity public 127.0.0.1');
    onTestFinished(snmpd.dispose);
    const client = clientOf(snmpd, { version });
    const mib = loadMib();
    const names = async (walk) => (await collect(walk)).map(({ oid }) => mib.name(oid).split('::')[1]);

    await client.setScalar(sysContact, 'Zoë');
    expect(await client.scalar({ ...sysContact, oid: 'sysContact' })).toBe('Zoë');
    await client.set([{ oid: 'sysLocation.0', type: 'DisplayString', value: 'attic' }]);
    const read = await client.get(['SNMPv2-MIB::sysContact.0', 'sysLocation.0']);
    expect(read.map((varbind) => mib.format(varbind))).toEqual(['Zoë', 'attic']);

    for (const walk of [client.walk.bind(client), client.bulkWalk.bind(client)]) {
      const found = await names(walk(['sysORID', 'sysName', 'sysORDescr', '.2.99'], { maxRows: 2 }));
      expect(found).toEqual(['sysORID.1', 'sysName.0', 'sysORDescr.1', 'sysORID.2', 'sysORDescr.2']);
      expect(await names(walk('sysName', { pastSubtree: true, maxRows: 2 }))).toEqual(['sysName.0', 'sysLocation.0']);
      expect(await names(walk('.', { maxRows: 1 }))).toEqual(['sysDescr.0']);
    }
    expect(await client.table(sysORTable, { maxRows: 3 })).toEqual((await client.table(sysORTable)).slice(0, 3));

    const key = { vacmSecurityModel: 3, vacmSecurityName: 'me' };
    const group = async () => (await snmpd.snmp.get('.1.3.6.1.6.3.16.1.2.1.3.3.2.109.101')).stdout;
    await client.createRow(vacmSecurityToGroupTable, { ...key, vacmGroupName: 'first' });
    expect(await group()).toContain('"first"');
    await client.updateRow(vacmSecurityToGroupTable, { ...key, vacmGroupName: 'second' });
    expect(await client.table(mib.table('vacmSecurityToGroupTable'))).toContainEqual(
      expect.objectContaining({ ...key, vacmGroupName: 'second', vacmSecurityToGroupStatus: 'active' }),
    );
    await client.destroyRow(vacmSecurityToGroupTable, key);
    expect(await group()).toContain('No Such Instance');
  },
);
