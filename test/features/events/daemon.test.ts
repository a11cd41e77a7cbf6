import { expect, test } from 'vitest';
import { statusOf } from '../../support/admin.js';
import { startDaemon } from '../../support/daemon.js';
import { lacksSnmpTools } from '../../support/requirements.js';
import { asUser } from '../../support/v3.js';
import { indexOf, X } from './clocked-daemon.js';

const PASS = `#!/bin/sh\n[ "$1" = -n ] && [ "$2" = ${X}.1 ] && printf '%s\\n' ${X}.1.5 gauge 42\nexit 0\n`;
const LINES = `rwuser internal
iquerySecName internal
pass ${X}.1 $DIR/pass
exec failing /bin/false
override -rw ${X}.2.5 integer 0
defaultMonitors yes
setEvent mark ${X}.2 = 8
monitor -e mark script ${X}.1 > 40`;

test.skipIf(lacksSnmpTools())("the first samples reach scripts, and an SNMPv3 user's schedule runs", async () => {
  const config = `${LINES}\ncreateUser admin SHA-256 passphrase AES\nrwuser admin priv`;
  const daemon = await startDaemon({ config, files: { pass: PASS } });
  const marked = () => expect.poll(() => daemon.snmp.value(`${X}.2.5`), { timeout: 30_000 });
  await marked().toBe('INTEGER: 8');
  await expect
    .poll(async () => (await statusOf(daemon)).monitors, { timeout: 30_000 })
    .toContainEqual(expect.objectContaining({ name: 'extTable', state: 'true', fired: 1 }));

  const cell = (column: number) => `.1.3.6.1.2.1.63.1.2.1.${column}.${indexOf('me', 'row', false)}`;
  const columns = [cell(4), 'u', 1, cell(11), 'o', `${X}.2.5`, cell(12), 'i', 9, cell(14), 'i', 1];
  await asUser(daemon, 'admin', 'passphrase').set(cell(20), 'i', 4, ...columns);
  await marked().toBe('INTEGER: 9');
});

test("Debian's -I flag leaves no monitor, and the log says so", async () => {
  const args = ['-I', '-smux,mteTrigger,mteTriggerConf'];
  const daemon = await startDaemon({ config: LINES, files: { pass: PASS }, args });
  expect(daemon.log().match(/-I flag turns off mteTrigger and mteTriggerConf/g)).toHaveLength(2);
  expect((await statusOf(daemon)).monitors).toEqual([]);
});
