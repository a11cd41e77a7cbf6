/** What snmpd cannot show: the PDUs that each tool sends, and what it prints for an agent that misbehaves. */
import { describe, expect, test } from 'vitest';
import { PduType } from '../../../protocol/snmp/pdu.js';
import { NULL } from '../../../protocol/value.js';
import { lacksSharedMibs, lacksSnmpTools } from '../../support/requirements.js';
import { agentForTest, expectBothFail, expectSame, isolate } from './harness.js';
import { at, int, ROOT } from './samples.js';

describe.skipIf(lacksSnmpTools() || lacksSharedMibs())("against Net-SNMP's tools", () => {
  isolate();

  async function expectSamePdu(line: string) {
    const { address, received } = await agentForTest();
    const { code } = await expectSame(line.replace('@', `-c public -t 20 ${address}`));
    await expect.poll(() => received.length).toBe(2);
    const [first, second] = received.map(({ pdu }) => ({ ...pdu, requestId: 0 }));
    expect(first).toEqual(second);
    expect(code).toBe(0);
  }

  const unknown = `${ROOT}.9.0`;
  test.each([
    ...[
      'i -2147483648',
      'i +7',
      'i 010',
      'integer 3',
      'u 4294967295',
      't 500',
      'a 192.0.2.1',
      'o .1.3.6.1',
      'o ifDescr.3',
    ]
      .concat([
        's ""',
        's -On',
        's "Zürich a::b"',
        'x "00 1A ff"',
        'x 0x001aff',
        'x ""',
        'd "1 2 255"',
        'd 10.0.0.1',
        'b "0,9 17"',
        'b ""',
      ])
      .concat(['F 1.5', 'F -1e10', 'D 3.14159', 'I -5', 'I 9223372036854775807', 'U 128', 'U 18446744073709551615'])
      .map((value) => `@ ${unknown} ${value}`),
    '@ sampleInteger.0 = -5 sampleRanged.0 i 20 sampleEnum.0 = off sampleEnum.0 i on sampleEnum.0 = -5',
    '@ sampleHundredths.0 = 1234 sampleHexNumber.0 = 10 sampleGauge.0 = 7 sampleUnsigned.0 u 100 sampleTicks.0 = 9',
    '@ sampleOctets.0 = abc sampleShort.0 x 0102 sampleText.0 = "a b" sampleUtf8.0 = Zürich sampleText.0 = ""',
    '@ sampleMac.0 = 0:a:b:ff:10:20 sampleDate.0 = 2002-12-10,2:4:6.8 sampleDate.0 = 2026-1-1,23:59:59.0,-5:30',
    '@ sampleIpv6.0 = 2001:db8:0:0:0:0:0:1 sampleMac.0 s 1:2:3:4:5:6 sampleUnsigned.0 u 101 sampleEnum.0 i 2',
    '@ sampleBits.0 = first sampleBits.0 b "second,twelfth" sampleBits.0 = "" sampleBits.0 b 1',
    '@ sampleOid.0 = sysName.0 sampleAddress.0 = 10.0.0.1',
    '-Ih @ sampleMac.0 = abcdef',
    '-Ir @ sampleRanged.0 i 11 sampleEnum.0 i 2 sampleShort.0 s toolong sampleText.0 i 1 rowPlainState.0 = up',
  ])('set %s', (line) => expectSamePdu(`set -v2c ${line}`));

  test.each([
    `trap -v2c @ 123 coldStart ifIndex.1 i 1 ${unknown} c 5 ${unknown} C 18446744073709551615 ${unknown} n "" ifDescr.1 = -x`,
    'trap -v2c -Ci @ 0 IF-MIB::linkDown ifAdminStatus.1 = down',
    'inform -v2c @ 4294967295 .1.3.6.1.4.1.8072.2.3.0.1',
    'trap -v1 @ sample 192.0.2.1 6 17 55 sysName.0 s router',
    'trap -v1 @ "" localhost 0 0 1',
  ])('%s', expectSamePdu);

  test.each([
    ['sampleRanged.0 i 11', 'its value must be 1..10 | 20, not 11'],
    ['sampleEnum.0 = maybe', 'its values are on(1), off(5), minus(-5)'],
    ['sampleMac.0 = 0:1:2', 'its length must be 6, not 3'],
    ['sampleMac.0 = nothing', 'does not fit the display hint'],
    ['sampleBits.0 = third', 'its values are first(0)'],
    ['sampleShort.0 s toolong', 'its length must be 2..4, not 7'],
    ['sampleText.0 i 1', 'its type is OCTET STRING'],
    ['sampleInteger.0 i 1x', 'a whole number'],
    ['sampleAddress.0 a 300.1.1.1', 'an IPv4 address'],
    ['sampleOctets.0 x 0g', 'pairs of hex digits'],
    ['sampleOid.0 o noSuchThing', 'Unknown Object Identifier'],
    [`${unknown} = 1`, 'no loaded MIB gives its type'],
    [`${unknown} z 1`, 'the type must be'],
    ['sampleText.0 s', 'needs a type and a value'],
  ])('set %s is not sent', async (triple, message) => {
    const { target, received } = await agentForTest();
    await expectBothFail(`set ${target} ${triple}`, message);
    expect(received).toEqual([]);
  });

  test.each(Array.from({ length: 19 }, (_, n) => n + 1))('error status %i', async (errorStatus) => {
    const { target } = await agentForTest([], () => ({ errorStatus, errorIndex: errorStatus % 2 }));
    expect((await expectSame(`set ${target} sysName.0 s x`)).code).toBe(2);
  });

  test.each(['get', 'getnext', 'bulkget', 'walk -Cp', 'bulkwalk -Cp'])('genErr in %s', async (command) => {
    const { target } = await agentForTest([], ({ varbinds }) => ({ errorStatus: 5, errorIndex: 1, varbinds }));
    expect((await expectSame(`${command} ${target} sysORTable`)).code).toBe(2);
  });

  test.each([
    ['walk -Cp', 1],
    ['walk -Cc', 0],
    ['bulkwalk -Cr1', 1],
    ['bulkwalk -Cc', 0],
  ])('%s over OIDs that do not increase', async (command, code) => {
    const { target } = await agentForTest([at('3.1', int(1)), at('3.3', NULL), at('3.2', int(2)), at('3.4', int(4))]);
    expect((await expectSame(`${command} ${target} sample`)).code).toBe(code);
  });

  test.each(
    ['walk @ .', 'bulkwalk @ .', 'get @ SAMPLE-MIB:sampleInteger.0'].concat(
      ['-LS 3 d', '-LS3d', '-LS 0-3 d', '-Ls d', '-LO w'].map((log) => `get ${log} @ sampleInteger.0`),
    ),
  )('%s', async (line) => {
    const { target } = await agentForTest([at('1.1.0', int(1))]);
    expect((await expectSame(line.replace('@', target))).stdout).toContain('INTEGER: 1');
  });

  test('-r gives the number of further attempts', async () => {
    const { address, received } = await agentForTest([], () => 'silence');
    await expectBothFail(`inform -v2c -c public -t 0.6 -r 1 ${address} 0 coldStart`, 'Timeout');
    await expect.poll(() => received.filter(({ pdu }) => pdu.type === PduType.Inform).length).toBe(4);
  });
});
