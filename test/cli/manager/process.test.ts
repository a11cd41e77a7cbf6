/** The built program, as a shell sees it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../support/ports.js';
import { run, startProcess } from '../../support/process.js';
import { findProgram, lacksProgram, projectRoot } from '../../support/requirements.js';
import { scratchFolder } from '../../support/scratch.js';
import { netSnmpEnvironment } from '../../support/snmp-tools.js';
import { agentForTest, isolate, ours } from './harness.js';
import { at, int } from './samples.js';

isolate();

const main = join(projectRoot, 'dist/src/cli/main.js');
const agentxd = (line: string) => run(process.execPath, [main, ...line.split(' ')]);

test('the exit code tells success, no answer and a refusal apart', async () => {
  const { target } = await agentForTest([], ({ varbinds }) => (varbinds.length > 1 ? { errorStatus: 17 } : undefined));
  const silent = await agentForTest([], () => 'silence');
  const results = await Promise.all([
    agentxd(`set -Oqv ${target} sampleInteger.0 i -5`),
    agentxd(`get ${silent.target} -t 0.05 -- sysName.0`),
    agentxd(`set ${target} sysName.0 s -h sysContact.0 s --help`),
  ]);
  expect(results.map(({ code, stdout }) => [code, stdout])).toEqual([
    [0, '-5 volts\n'],
    [1, ''],
    [2, ''],
  ]);
});

test('--help and -V', async () => {
  expect((await agentxd('walk -V')).stdout).toMatch(/^agentxd \d+\.\d+/);
  expect((await agentxd('help get')).stdout).toMatch(/^Usage: agentxd get [^]*-Cf/);
  expect((await agentxd('table --help')).stdout).toMatch(/^Usage: agentxd table[^]*--csv/);
});

test('the process list does not show the community', async () => {
  const { address, received } = await agentForTest([], () => 'silence');
  const command = startProcess(process.execPath, [main, 'get', '-c', 'hunter2', '-t', '60', address, 'sysName.0']);
  onTestFinished(async () => void (await command.stop()));
  await expect.poll(() => received.length).toBe(1);
  expect(readFileSync(`/proc/${command.pid}/cmdline`, 'utf8').replaceAll('\0', '')).toBe('agentxd get');
});

test('an endless walk ends quietly when its reader leaves', async () => {
  let next = 0;
  const { target } = await agentForTest([], () => ({ varbinds: [at(`3.${++next}`, int(next))] }));
  const command = startProcess(process.execPath, [main, 'walk', '-Oqv', ...target.split(' '), 'sample']);
  await command.waitForLog(/^1$/m);
  command.child.stdout!.destroy();
  expect(await command.ended).toBe(0);
  expect(command.log()).toMatch(/^[\d\n]+$/);
});

describe.skipIf(lacksProgram('snmptrapd', 'snmptrapd'))('snmptrapd', () => {
  test('takes SNMPv3 traps and informs', async () => {
    const engineId = '0x80001f880473616d706c65';
    const keys = 'SHA "open sesame" AES';
    const config = `createUser -e ${engineId} sender ${keys}\ncreateUser sender ${keys}\nauthUser log sender priv\n`;
    const folder = scratchFolder({ 'receiver.conf': config });
    const address = `127.0.0.1:${await freePort()}`;
    const args = ['-f', '-Lo', '-n', '-X', '-C', '-c', join(folder, 'receiver.conf'), address];
    const receiver = startProcess(findProgram('snmptrapd')!, args, { env: netSnmpEnvironment(folder) });

    onTestFinished(async () => void (await receiver.stop()));
    await receiver.waitForLog(/NET-SNMP version/);

    const session = '-u sender -l authPriv -a SHA -A "open sesame" -x AES -X "open sesame" -t 20';
    for (const command of [`trap -e ${engineId}`, 'inform']) {
      const result = await ours(`${command} ${session} ${address} "" coldStart sysName.0 s "by ${command}"`);
      expect(result).toEqual({ code: 0, stdout: '', stderr: '' });
      await receiver.waitForLog(new RegExp(`STRING: "by ${command}"`));
    }
  });
});
