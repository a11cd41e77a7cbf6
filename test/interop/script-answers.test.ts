import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { helper, noted, PASS, sh } from '../subagents/scripts/fixture.js';
import { OPEN_ACCESS, startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { type Snmpd, startSnmpd } from '../support/net-snmp-daemons.js';
import { lacksProgram, lacksSnmpTools } from '../support/requirements.js';

const scalar = (root: string) => `printf '%s\\n' ${root}.0 integer 5`;
const files = {
  once: sh(`[ $1$2 = -n${PASS}.1.0 ] || ${scalar(`${PASS}.1`)}`),
  stays: helper(`[ $verb$oid = getnext${PASS}.2.0 ] && echo NONE || ${scalar(`${PASS}.2`)}`),
  'hex-once': sh('[ $1 = -s ] && echo "$3 [$4]" >>sets'),
  'hex-stays': helper(`printf '%s\\n' $oid string old`, 'echo "$value" >>sets; echo DONE'),
};
const SCALARS = `pass ${PASS}.1 $DIR/once\npass_persist ${PASS}.2 $DIR/stays`;

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd'))('pass and pass_persist', () => {
  let daemon: TestDaemon;
  let snmpd: Snmpd;
  beforeAll(async () => {
    const config = `${SCALARS}
      pass -setStrings octet ${PASS}.3 $DIR/hex-once
      pass_persist -setStrings octet ${PASS}.4 $DIR/hex-stays`;
    daemon = await startSharedDaemon({ files, config });
    snmpd = await startSnmpd(`${OPEN_ACCESS}\n${SCALARS.replaceAll('$DIR', daemon.folder)}`);
  });
  afterAll(() => Promise.all([daemon?.dispose(), snmpd?.dispose()]));

  it.each([`${PASS}.1`, `${PASS}.2`])(
    'gives the value of %s.0 to a Get of the root, and once to a walk',
    async (root) => {
      for (const { snmp } of [snmpd, daemon]) {
        expect([await snmp.value(root), await snmp.value(`${root}.0`)]).toEqual(['INTEGER: 5', 'INTEGER: 5']);
        expect((await snmp.getNext(PASS, `${PASS}.1.0`)).lines).toEqual(
          [1, 2].map((arc) => `${PASS}.${arc}.0 = INTEGER: 5`),
        );
      }
      expect((await daemon.snmp.bulkWalk(root)).lines).toEqual([`${root}.0 = INTEGER: 5`]);
    },
  );

  it('hands over printable text in hexadecimal with -setStrings octet, and numbers as ever', async () => {
    for (const oid of [`${PASS}.3.1`, `${PASS}.4.1`]) await daemon.writer.set(oid, 's', 'a"$(');
    await daemon.writer.set(`${PASS}.3.1`, 'i', 7);
    expect(noted(daemon, 'sets')).toEqual(['octet [61 22 24 28]', 'octet "61 22 24 28"', 'integer [7]']);
  });
});
