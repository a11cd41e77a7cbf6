import { describe, expect, onTestFinished, test } from 'vitest';
import { loadText } from '../config/load-text.js';
import { startDaemon } from '../support/daemon.js';
import { startSnmpd, startSnmptrapd } from '../support/net-snmp-daemons.js';
import { lacksProgram } from '../support/requirements.js';

describe.skipIf(lacksProgram('snmpd', 'snmpd') || lacksProgram('snmptrapd', 'snmptrapd'))('as under snmpd', () => {
  test('targetAddr and its kin send and filter, and defVersion chooses the version of a trapsess', async () => {
    const trapd = await startSnmptrapd();
    onTestFinished(trapd.dispose);
    const config = (who: string) => `snmpNotifyTable "NMS" "NMS" 1 3 1
targetAddr NMS .1.3.6.1.6.1.1 0x7f000001${trapd.port.toString(16).padStart(4, '0')} 1500 3 "NMS" NMS 3 1
targetParams NMS 1 2 ${who}-row 1 3 1
[snmp] defVersion 1
trapsess -c ${who}-session ${trapd.address}`;
    const snmpd = await startSnmpd(config('theirs'));
    onTestFinished(snmpd.dispose);
    const daemon = await startDaemon({ config: config('ours') });
    for (const kind of ['row', 'session']) {
      const [[ours], [theirs]] = [await trapd.received(`ours-${kind}`), await trapd.received(`theirs-${kind}`)];
      expect(ours.security).toBe(theirs.security.replace('theirs', 'ours'));
    }
    const filter = 'snmpNotifyFilterProfileTable NMS few 3 1\nsnmpNotifyFilterTable few .1.3.6.1.6 "" 1 3 1';
    await daemon.reload({ config: `${config('ours')}\n${filter}` });
    await trapd.received('ours-session', 2);
    expect(trapd.matching('ours-row')).toHaveLength(1);
  });
});

test.each([
  ['targetAddr NMS', /^error 1: targetAddr: the line is incomplete/],
  ['targetParams NMS 1 2 public 1 3 2', /^warning 1: .*active/],
  ['snmpNotifyFilterTable few', /^fatal 1/],
  ['snmpNotifyFilterTabel few .1.3 "" 2 3 1', /^fatal 1/],
  ['defVersion 4', /^error 1: defVersion takes/],
])('the problem of %j', async (text, problem) => {
  expect((await loadText(text)).problems).toEqual([expect.stringMatching(problem)]);
});
