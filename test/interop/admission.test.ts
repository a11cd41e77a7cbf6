import { describe, expect, test } from 'vitest';
import { loadText } from '../config/load-text.js';
import { startDaemon } from '../support/daemon.js';
import { startSnmpd } from '../support/net-snmp-daemons.js';
import { lacksProgram, lacksSnmpTools } from '../support/requirements.js';

const ACCESS = 'rocommunity public\ncreateUser ann SHA passphrase\nrouser ann';
const BAD_VERSIONS = '.1.3.6.1.2.1.11.3.0';
const MANAGERS = {
  v1: ['-v1'],
  v2c: ['-v2c'],
  v3: ['-v3', '-u', 'ann', '-l', 'authNoPriv', '-a', 'SHA', '-A', 'passphrase'],
  other: ['--clientaddr=127.0.0.2'],
};

/** Silence takes a timeout to show, so only those who should be answered get a long one. */
async function answered({ snmp }, expected: string[]) {
  const results = Object.entries(MANAGERS).map(async ([name, flags]) => {
    const value = await snmp.with(...flags, '-t', expected.includes(name) ? '20' : '0.4').value(BAD_VERSIONS);
    return value.startsWith('Counter32') ? [name] : [];
  });
  return (await Promise.all(results)).flat();
}

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd'))('disabled versions and source filters', () => {
  test('the same managers are answered as under snmpd, and a reload changes them', async () => {
    const daemon = await startDaemon({ access: ACCESS });
    for (const [lines, expected] of [
      ['disableSNMPv1 yes\ndisableSNMPv3 true', ['v2c', 'other']],
      ['disableSNMPv2c 1', ['v1', 'v3']],
      ['sourceFilterType acceptlist\nsourceFilterAddress 127.0.0.2', ['other']],
      ['sourceFilterType blacklist\nsourceFilterAddress 127.0.0.2', ['v1', 'v2c', 'v3']],
      ['sourceFilterType none\nsourceFilterAddress 127.0.0.2', ['v1', 'v2c', 'v3', 'other']],
    ] as [string, string[]][]) {
      const config = lines.replace(/^disable/gm, '[snmp] $&');
      const snmpd = await startSnmpd(`${ACCESS}\n${config}`);
      expect(await daemon.reload({ config })).toBe(true);
      const both = await Promise.all([snmpd, daemon].map((agent) => answered(agent, expected))).finally(snmpd.dispose);
      expect(both, lines).toEqual([expected, expected]);
    }
    expect(await daemon.snmp.value(BAD_VERSIONS)).toBe('Counter32: 4');
    await daemon.reload({ config: 'sourceFilterType blocklist\nsourceFilterAddress 127.0.0.2/31' });
    expect(await answered(daemon, ['v1', 'v2c', 'v3'])).toEqual(['v1', 'v2c', 'v3']);
  });
});

test.each([
  ['disableSNMPv1 maybe', /^fatal 1/],
  ['disableSNMPv2 yes', /^fatal 1/],
  ['sourceFilterType allowlist', /^fatal 1/],
  ['sourceFilterAddress example.org\nsourceFilterType blocklist', /^fatal 1: .*takes an IP address/],
  ['sourceFilterAddress default\nsourceFilterAddress ::1\nsourceFilterType acceptlist', /^error 1/],
  ['sourceFilterType acceptlist', /^warning 1: .*nobody is answered/],
  ['sourceFilterAddress 192.0.2.1', /^warning 1: .*no effect/],
])('the problem of %j', async (text, problem) => {
  expect((await loadText(text)).problems).toEqual([expect.stringMatching(problem)]);
});
