import { expect, onTestFinished, test } from 'vitest';
import { agentxdPath } from '../../support/daemon.js';
import { freePort } from '../../support/ports.js';
import { startProcess } from '../../support/process.js';
import { lacksSharedMibs, lacksSnmpTools } from '../../support/requirements.js';
import { isolate, ours, theirs } from './harness.js';

isolate();

const USER = '-u me -a SHA -A maplesyrup -x AES -X pancakes1';

async function listen(flags: string) {
  const port = await freePort();
  const listener = startProcess(process.execPath, [agentxdPath, 'listen', ...flags.split(' '), String(port)]);
  onTestFinished(async () => void (await listener.stop()));
  await listener.waitForLog(/listening at udp:127.0.0.1:/);
  return { listener, target: `-t 20 127.0.0.1:${port}` };
}

test.skipIf(lacksSnmpTools() || lacksSharedMibs())("prints what Net-SNMP's tools send, by name", async () => {
  const { listener, target } = await listen(`-c other -c hunter2 ${USER}`);
  await theirs(`trap -v2c -c stranger ${target} 1 warmStart`);
  await theirs(`trap -v1 -c hunter2 ${target} "" 192.0.2.1 2 0 1 ifOperStatus.2 i 2`);
  await theirs(`trap -v3 -e 0x8000000001020304 -l priv ${USER} ${target} 1 linkUp`);
  expect((await theirs(`inform -v3 -l priv ${USER} ${target} 1 coldStart sysName.0 s "a\nb\x1b"`)).code).toBe(0);
  await listener.waitForLog(/sysName/);
  await listener.waitForLog(/linkUp/);
  const log = listener.log();
  expect(log).toContain('IF-MIB::linkDown (v1 trap from 127.0.0.1)\n  IF-MIB::ifOperStatus.2 = INTEGER: down(2)\n');
  expect(log).toContain('IF-MIB::linkUp (v3 trap from me at 127.0.0.1)');
  expect(log).toContain('(v3 inform from me at 127.0.0.1)\n  SNMPv2-MIB::sysName.0 = STRING: a\n  b\\x1b\n');
  expect(log).toContain('its community is not known');
  expect(log).not.toMatch(/warmStart|hunter2/);
  listener.child.kill('SIGINT');
  expect(await listener.ended).toBe(0);
});

test('--json gives one object a line', async () => {
  const { listener, target } = await listen('-c hunter2 --json');
  await ours(`inform -c hunter2 ${target} 7 linkDown ifOperStatus.2 = down`);
  await listener.waitForLog(/^\{.*\}$/m);
  expect(JSON.parse(/^\{.*/m.exec(listener.log())![0])).toEqual({
    time: expect.any(String),
    oid: '.1.3.6.1.6.3.1.1.5.3',
    name: 'IF-MIB::linkDown',
    uptime: 7,
    kind: 'inform',
    from: '127.0.0.1',
    version: '2c',
    varbinds: [expect.objectContaining({ name: 'IF-MIB::ifOperStatus.2', value: 'down', raw: 2 })],
  });
});

test('takes nothing by default', async () => {
  expect(await ours('listen')).toMatchObject({ code: 1, stderr: expect.stringContaining('give a community with -c') });
});
