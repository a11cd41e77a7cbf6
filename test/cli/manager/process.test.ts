/** The built program, as a shell sees it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Type } from '../../../protocol/value.js';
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

describe('the last write', () => {
  /** Some 180 kB in one answer, which is more than a pipe holds. */
  async function largeGet(redirection: string, flags = '') {
    const { target } = await agentForTest([at('3.1', { type: Type.OctetString, data: Buffer.alloc(60_000) })]);
    const command = `"${process.execPath}" ${flags} "${main}" get -Oqv ${target} sample.3.1`;
    const expected = (await ours(`get -Oqv ${target} sample.3.1`)).stdout;
    return { expected, ...(await run('bash', ['-o', 'pipefail', '-c', `${command} ${redirection}`])) };
  }

  test.each([
    ['blocks', ''],
    ['does not block', '--import "data:text/javascript,process.stdout"'],
  ])('is whole on a pipe that %s', async (_, flags) => {
    const { code, stdout, expected } = await largeGet('| cat', flags);
    expect(expected.length).toBeGreaterThan(150_000);
    expect([code, stdout]).toEqual([0, expected]);
  });

  test('is no failure if the reader has left', async () => {
    expect(await largeGet('| true')).toMatchObject({ code: 0, stderr: '' });
  });

  test('reports a full disk', async () => {
    const { code, stderr } = await largeGet('> /dev/full');
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^agentxd get: cannot write the output: ENOSPC/)]);
  });
});

test("a get by community loads none of Node's larger modules that it can do without", async () => {
  const { target } = await agentForTest();
  const spy = join(
    scratchFolder({ 'spy.cjs': 'process.on("exit", () => console.error("%j", process.moduleLoadList))' }),
    'spy.cjs',
  );
  const env = { SNMPCONFPATH: scratchFolder({ 'snmp.conf': 'retries 1\n' }), MIBDIRS: join(projectRoot, 'mibs') };
  const { stderr } = await run(process.execPath, ['-r', spy, main, 'get', ...target.split(' '), 'sysUpTime.0'], {
    env,
  });
  const loaded = ['dgram', 'crypto', 'fs/promises', 'perf_hooks'].filter((name) =>
    stderr.includes(`"NativeModule ${name}"`),
  );
  expect(loaded).toEqual(['dgram']);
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
