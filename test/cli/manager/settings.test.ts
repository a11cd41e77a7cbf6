import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { parseCommandLine } from '../../../src/cli/manager/arguments/options.js';
import { table } from '../../../src/cli/manager/commands/table.js';
import { COMMANDS } from '../../../src/cli/manager/index.js';
import { UserError } from '../../../src/util/errors.js';
import { scratchFolder } from '../../support/scratch.js';
import { agentForTest, isolate, ours } from './harness.js';
import { at, int, SAMPLE_MIB } from './samples.js';

isolate();

const DEFAULTS = 'timeout 20\ndefVersion 2c\n';

function useFiles(files: Record<string, string | Uint8Array>) {
  const folder = scratchFolder(files);
  vi.stubEnv('SNMPCONFPATH', folder);
  return folder;
}

test("an option beats the host's file, which beats snmp.conf", async () => {
  const { address, received } = await agentForTest();
  useFiles({
    'snmp.conf': `${DEFAULTS}defCommunity general\nprintNumericOids yes`,
    'snmp.local.conf': 'defCommunity local',
    'hosts/box.conf': `transport ${address}\ndefCommunity own\nprintNumericOids no`,
  });
  expect((await ours(`get ${address} sysName.0`)).stdout).toMatch(/^\.1\.3/);
  expect((await ours('get box sysName.0')).stdout).toMatch(/^SNMPv2-MIB::/);
  await ours('get -c given box sysName.0');
  await ours('get --defCommunity=long -c given box sysName.0');
  expect(received.map(({ community }) => community)).toEqual(['local', 'own', 'given', 'long']);
});

test('defaultPort and clientaddr', async () => {
  const { address, received } = await agentForTest();
  useFiles({ 'snmp.conf': `${DEFAULTS}defCommunity c\ndefaultPort ${address.split(':')[1]}\nclientaddr 127.0.0.2` });
  await ours('get 127.0.0.1 sysName.0');
  expect(received[0]!.from).toBe('127.0.0.2');
});

test.each([
  ['a byte order mark and CRLF', Buffer.from('\ufeffdefCommunity\tgrün \r\n'), /^$/],
  ['UTF-16', Buffer.from('\ufeffDEFCOMMUNITY "grün"\r\n', 'utf16le'), /^$/],
  ['Latin-1', Buffer.from('defcommunity grün', 'latin1'), /^\S+snmp\.conf:1: warning: .*save it as UTF-8\n$/],
])('snmp.conf with %s', async (_, content, warning) => {
  const { address, received } = await agentForTest();
  useFiles({ 'snmp.conf': content });
  expect((await ours(`get -t 20 ${address} sysName.0`)).stderr).toMatch(warning);
  expect(received[0]!.community).toBe('grün');
});

test('a wrong line is named by its place, never by its text, and the rest is used', async () => {
  const { address } = await agentForTest();
  const folder = useFiles({
    'snmp.conf': `${DEFAULTS}defCommunity c\nhunter2\ndefAuthType hunter2\nquickPrinting maybe\n16bitIDs no`,
  });
  const { code, stderr } = await ours(`get ${address} sysName.0`);
  expect(code).toBe(0);
  expect(stderr.match(/^.*?(?=: warning)/gm)).toEqual([4, 5, 6].map((line) => `${join(folder, 'snmp.conf')}:${line}`));
  expect(stderr).not.toContain('hunter2');
});

test('MIBs come from -M, mibfile, or the module in a name', async () => {
  const { target } = await agentForTest([at('1.3.0', int(1))]);
  const folder = scratchFolder({ 'some.mib': SAMPLE_MIB });
  vi.stubEnv('MIBS', undefined);
  vi.stubEnv('MIBDIRS', '');
  for (const line of [
    `-M +${folder} -m +SAMPLE-MIB ${target} sampleEnum.0`,
    `--mibdirs=/nowhere -M ${folder} -m ALL ${target} sampleEnum.0`,
    `-M ${folder} ${target} SAMPLE-MIB::sampleEnum.0`,
    `--mibfile=${folder}/some.mib ${target} sampleEnum.0`,
  ]) {
    expect(await ours(`get -OqvU ${line}`)).toEqual({ code: 0, stdout: 'on\n', stderr: '' });
  }
  expect((await ours(`get -m +NO-SUCH-MIB ${target} sysName.0`)).stderr).toContain(
    'cannot find the module NO-SUCH-MIB',
  );
});

test.each([
  ['get', 'the agent is missing'],
  ['get -c', '-c needs a value'],
  ['get -z 1 localhost', '-z is not known'],
  ['get --jsno localhost', '--jsno is not known'],
  ['get --csv localhost', '--csv is not known'],
  ['get -c c alias:none', 'snmp.conf has no alias none'],
  ['get -c c dtls:localhost', 'the dtls transport is not supported'],
  ['bulkwalk -c c -Cr lots localhost', '-Cr must be a whole number'],
  ['trap -u user localhost 0 coldStart', 'an SNMPv3 trap needs -e'],
  ['trap -c c localhost soon coldStart', 'UPTIME: it takes a whole number'],
  ['inform -v1 -c c localhost 0 coldStart', 'SNMPv1 has no inform'],
])('%s', async (line, message) => {
  expect(await ours(line)).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
});

test('-D changes nothing, and -H needs no agent', async () => {
  const { target } = await agentForTest();
  for (const flag of ['-D', '-DALL', '-D usm,tdomain']) {
    expect(await ours(`get ${flag} ${target} sysName.0`)).toMatchObject({ code: 0, stderr: '' });
  }
  expect(await ours('get -H')).toMatchObject({ code: 0, stdout: expect.stringMatching(/^defCommunity$/m) });
});

test.each(Object.keys(COMMANDS))('%s --help ends with an example', async (name) => {
  expect((await ours(`${name} --help`)).stdout).toContain(`Examples:\n  agentxd ${name} -c`);
});

test('any command line is read, or refused with a message', () => {
  const word = fc.oneof(fc.stringMatching(/^-[COILPc3-][a-zA-Z0-9:=]{0,4}$/), fc.string());
  fc.assert(
    fc.property(fc.array(word), (words) => {
      try {
        expect(parseCommandLine(words, table).operands.length).toBeLessThanOrEqual(words.length);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    }),
  );
});
