import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { statusOf } from '../support/admin.js';
import { startSharedDaemon, type TestDaemon } from '../support/daemon.js';
import { type Snmpd, type Snmptrapd, startSnmpd, startSnmptrapd } from '../support/net-snmp-daemons.js';
import { lacksProgram, lacksSnmpTools } from '../support/requirements.js';

const X = '.1.3.6.1.4.1.32473';
const [LEVEL, MARK, GAUGE, TEXT] = [1, 2, 3, 4].map((arc) => `${X}.${arc}`);
const EVENT_MIB = '.1.3.6.1.2.1.88';
const SCHEDULE_TABLE = '.1.3.6.1.2.1.63.1.2';
const UCD = '.1.3.6.1.4.1.2021';
/** snmpd counts triggers for instances, misspells the time of no failure, and has no mteEventFailures. */
const UNLIKE = [...[2, 3, 4].map((arc) => `${EVENT_MIB}.1.1.${arc}`), `${SCHEDULE_TABLE}.1.18`, `${EVENT_MIB}.1.4.1`];

// Debian's snmpd knows no names without MIB files, crashes on -d, and hangs on a date that never comes.
const configFor = (sink: string, strict = 'no') => `
rwcommunity private 127.0.0.1
rocommunity public 127.0.0.1
rwuser internal
iquerySecName internal
trap2sink ${sink} public
strictDisman ${strict}
sysLocation attic
proc no-such-process
override -rw ${LEVEL}.0 integer 5
override -rw ${MARK}.0 integer 0
override -rw ${GAUGE}.0 uinteger 7
override -rw ${TEXT}.0 octet_str hello
notificationEvent own ${X}.0.1 -i .1.3.6.1.2.1.1.6.0 -o ${GAUGE} ${MARK}9
setEvent mark ${MARK} = 9
monitor -r 1 -i .1.3.6.1.2.1.1.6.0 -o ${TEXT} boolean ${LEVEL} > 3
monitor -r 1 -e own -o ${TEXT} withEvent ${LEVEL} > 3
monitor -r 1 -e mark withSet ${LEVEL} > 10
monitor -r 1 -S quiet ${LEVEL} > 3
monitor -r 1 -I "a name that is longer than an index can hold" ${GAUGE}.0 == 7
monitor -r 1 present ${TEXT}
monitor -r 1 -I absent ! ${X}.5.0
monitor -r 1 changed != ${TEXT}
monitor -r 1 threshold ${LEVEL} 2 10
monitor -r 1 atBound ${LEVEL} 5 20
monitor -r 1 withDeltas ${LEVEL} -100 100 -3 3
monitor -r 1 -D delta ${LEVEL} > 3
monitor -r 1 -D deltaThreshold ${LEVEL} -2 4
monitor -o ${UCD}.2.1.2 -o ${UCD}.2.1.101 "process table" ${UCD}.2.1.100 != 0
repeat 3600 ${MARK}.0 = 4
cron 1,5 * -1,3 2 0 ${MARK}.0 = 4
at 0 0 1 1 0 ${MARK}.0 = 010
`;

/** Without the time, the agent's own start, and the order, which is that of the timers. */
const eventsIn = (trapd: Snmptrapd) =>
  trapd
    .matching('')
    .map(({ varbinds }) => varbinds.slice(1).join('\n'))
    .filter((text) => text.includes(EVENT_MIB) || text.includes(X))
    .sort();

describe
  .skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd') || lacksProgram('snmptrapd', 'snmptrapd'))
  .each(['no', 'yes'])('beside snmpd, with strictDisman %s', (strict) => {
  let daemon: TestDaemon;
  let snmpd: Snmpd;
  let ours: Snmptrapd;
  let theirs: Snmptrapd;
  const bothHave = async (count: number) => {
    for (const trapd of [theirs, ours])
      await expect.poll(() => eventsIn(trapd), { timeout: 30_000 }).toHaveLength(count);
    expect(eventsIn(ours)).toEqual(eventsIn(theirs));
  };
  const setBoth = (...words: (string | number)[]) =>
    Promise.all([daemon.writer.set(...words), snmpd.snmp.with('-c', 'private').set(...words)]);

  beforeAll(async () => {
    [ours, theirs] = await Promise.all([startSnmptrapd(), startSnmptrapd()]);
    snmpd = await startSnmpd(configFor(theirs.address, strict));
    daemon = await startSharedDaemon({ access: '', config: configFor(ours.address, strict), hostMibs: true });
  });
  afterAll(() => Promise.all([daemon, snmpd, ours, theirs].map((each) => each?.dispose())));

  test('sends the same notifications at the start', () => bothHave(7));

  if (strict === 'yes') return;

  test('sends the same as a value rises and falls, and sets the same', async () => {
    await setBoth(`${LEVEL}.0`, 'i', 12, `${TEXT}.0`, 's', 'other');
    await bothHave(12);
    for (const { snmp } of [daemon, snmpd]) await expect.poll(() => snmp.value(`${MARK}.0`)).toBe('INTEGER: 9');
    await setBoth(`${LEVEL}.0`, 'i', 1);
    await bothHave(15);
  });

  test('serves every object that snmpd does, with its value', async () => {
    const walk = async ({ snmp }: Pick<Snmpd, 'snmp'>) => [
      ...(await snmp.bulkWalk(`${EVENT_MIB}.1`)).lines,
      ...(await snmp.bulkWalk(SCHEDULE_TABLE)).lines,
    ];
    const [served, expected] = await Promise.all([walk(daemon), walk(snmpd)]);
    expect(expected.length).toBeGreaterThan(400);
    const nameOf = (line: string) => line.split(' = ')[0];
    expect(served.map(nameOf)).toEqual(expect.arrayContaining(expected.map(nameOf)));
    const comparable = (lines: string[]) => lines.filter((line) => !UNLIKE.some((oid) => line.startsWith(`${oid}.`)));
    // Its walk leaves a table at the first event that is not in it, so the rest are asked for by name.
    const skipped = served.map(nameOf).filter((name) => !expected.map(nameOf).includes(name));
    const { lines: asked } = await snmpd.snmp.get(...skipped);
    expect(comparable(served).sort()).toEqual(comparable([...expected, ...asked]).sort());
  });

  test('fires nothing again after a reload, and shows each monitor in status', async () => {
    await daemon.reload({ access: '', config: `${configFor(ours.address)}\nmonitor -r 1 added ${GAUGE} == 7` });
    await ours.received('"added"');
    expect(eventsIn(ours)).toHaveLength(16);
    const { monitors, schedules } = await statusOf(daemon);
    expect(monitors).toContainEqual(
      expect.objectContaining({ name: 'threshold', object: `${LEVEL}.0`, value: '1', state: 'falling', fired: 2 }),
    );
    expect(monitors).toContainEqual(expect.objectContaining({ name: 'process table', state: 'true', fired: 1 }));
    expect(schedules.map(({ type, state }) => `${type} ${state}`)).toEqual([
      'periodic enabled',
      'calendar enabled',
      'oneshot enabled',
    ]);
  });
});
