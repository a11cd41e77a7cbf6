import { describe, expect, onTestFinished, test } from 'vitest';
import { loadText } from '../config/load-text.js';
import { OPEN_ACCESS, startDaemon } from '../support/daemon.js';
import { startSnmpd } from '../support/net-snmp-daemons.js';
import { lacksProgram, lacksSharedMibs, lacksSnmpTools, sharedMibs } from '../support/requirements.js';

const EXAMPLES = '.1.3.6.1.4.1.8072.2.2';
const GROUPS = 'NET-SNMP-EXAMPLES-MIB::netSnmpIETFWGTable';
const TABLES = `table ${GROUPS}
add_row ${GROUPS} snmpv3 "First Chair" 0x4142
add_row ${GROUPS} agentx one ""
table ifStackTable
add_row ifStackTable 3 0 1
table RMON-MIB::eventTable
add_row RMON-MIB::eventTable 7 7 "an event" 2 public 100 me 1`;
const lacksPeers = lacksSnmpTools() || lacksProgram('snmpd', 'snmpd');

describe.skipIf(lacksPeers || lacksSharedMibs())('tables in the configuration', () => {
  test('table and add_row serve what they serve under snmpd, and a Set lasts until the lines change', async () => {
    const env = { MIBDIRS: sharedMibs, MIBS: 'NET-SNMP-EXAMPLES-MIB:IF-MIB:RMON-MIB' };
    const wrapper = ['env', ...Object.entries(env).map((pair) => pair.join('='))];
    const snmpd = await startSnmpd(`${OPEN_ACCESS}\n${TABLES}`, undefined, wrapper);
    onTestFinished(snmpd.dispose);
    const daemon = await startDaemon({ config: TABLES, env });
    for (const [oid, count] of Object.entries({ [EXAMPLES]: 4, '.1.3.6.1.2.1.31.1.2': 1, '.1.3.6.1.2.1.16': 7 })) {
      const { lines } = await daemon.snmp.walk(oid);
      expect(lines).toEqual((await snmpd.snmp.walk(oid)).lines);
      expect(lines).toHaveLength(count);
    }
    const chair = `${EXAMPLES}.1.1.2.6.97.103.101.110.116.120`;
    await daemon.writer.set(chair, 's', 'two');
    await daemon.reload({ config: `sysLocation lab\n${TABLES}` });
    expect(await daemon.snmp.value(chair)).toBe('STRING: "two"');
    await daemon.reload({ config: TABLES.replace('one', 'three') });
    expect(await daemon.snmp.value(chair)).toBe('STRING: "three"');
    await daemon.reload({ config: '' });
    expect(await daemon.snmp.value(chair)).toMatch(/No Such Object/);
  });
});

test.each([
  ['table noSuchTable', /^error 1: no MIB has such a table/],
  ['table sysDescr', /^error 1: no MIB has such a table/],
  ['add_row ifStackTable 1 2 1', /^error 1: no table line/],
  ['table ifStackTable\nadd_row ifStackTable 1 2', /^error 2: .*ifStackHigherLayer ifStackLowerLayer ifStackStatus/],
  ['table ifStackTable\nadd_row ifStackTable 1 x 1', /^error 2: ifStackLowerLayer: .*whole number/],
  ['table ifStackTable\nadd_row ifStackTable 1 2 9', /^error 2: ifStackStatus: .*does not allow/],
  ['table ifStackTable\nadd_row ifStackTable 1 2 1 1', /^warning 2: .*left over/],
  ['table ifStackTable\nadd_row ifStackTable 1 2 1\nadd_row ifStackTable 1 2 2', /^warning 3: .*same index/],
])('the problem of %j', async (text, problem) => {
  expect((await loadText(text)).problems).toEqual([expect.stringMatching(problem)]);
});
