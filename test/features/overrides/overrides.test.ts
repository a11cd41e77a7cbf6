import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../../src/cli/configuration.js';
import { startDaemon } from '../../support/daemon.js';
import { lacksSnmpTools } from '../../support/requirements.js';

const ROOT = '.1.3.6.1.4.1.32473';

describe.skipIf(lacksSnmpTools())('override', () => {
  test('serves each type as snmpd does', async () => {
    const cases = [
      ['integer -5', 'INTEGER: -5'],
      ['integer 0x10', 'INTEGER: 16'],
      ['UINTEGER 4294967295', 'Gauge32: 4294967295'],
      ['counter 010', 'Counter32: 8'],
      ['timeticks 5', 'Timeticks: (5) 0:00:00.05'],
      ['octet_str "two words"', 'STRING: "two words"'],
      ['octet_str 0x4142ff', 'Hex-STRING: 41 42 FF '],
      ['octet_str ""', '""'],
      ['object_id SNMPv2-MIB::system', 'OID: .1.3.6.1.2.1.1'],
      ['counter64 18446744073709551615', 'Counter64: 18446744073709551615'],
      ['ipaddress 192.0.2.1', 'IpAddress: 192.0.2.1'],
    ];
    const { snmp } = await startDaemon({
      config: cases.map(([given], at) => `override ${ROOT}.${at}.0 ${given}`).join('\n'),
    });
    expect((await snmp.bulkWalk(ROOT)).lines).toEqual(cases.map(([, shown], at) => `${ROOT}.${at}.0 = ${shown}`));
  });

  test('replaces and hides what others serve, until its line goes', async () => {
    const daemon = await startDaemon({ config: 'override sysDescr.0 integer 7\noverride sysContact.0 null' });
    const { stdout } = await daemon.snmp.walk('.1.3.6.1.2.1.1');
    expect(stdout).toMatch(/^.1.3.6.1.2.1.1.1.0 = INTEGER: 7\n.*\n.1.3.6.1.2.1.1.3.0 .*\n.1.3.6.1.2.1.1.5.0/);
    expect(await daemon.snmp.value('.1.3.6.1.2.1.1.4.0')).toMatch(/^No Such Instance/);
    expect((await daemon.writer.set('.1.3.6.1.2.1.1.1.0', 'i', 8)).stderr).toContain('notWritable');
    await daemon.reload({});
    expect(await daemon.snmp.value('.1.3.6.1.2.1.1.1.0')).toMatch(/^STRING/);
  });

  test('takes Sets with -rw, and keeps them over a reload that leaves the line alone', async () => {
    const oid = `${ROOT}.1.0`;
    const daemon = await startDaemon({ config: `override -rw ${oid} integer 1` });
    expect((await daemon.writer.set(oid, 's', 'x')).stderr).toContain('wrongType');
    await daemon.writer.set(oid, 'i', 2);
    await daemon.reload();
    expect(await daemon.snmp.value(oid)).toBe('INTEGER: 2');
    await daemon.reload({ config: `override -rw ${oid} integer 3` });
    expect(await daemon.snmp.value(oid)).toBe('INTEGER: 3');
  });
});

test.each([
  ['.1.3 integer 2147483648', 'whole number from -2147483648'],
  ['.1.3 counter -1', 'whole number from 0'],
  ['.1.3 integer 08', 'whole number'],
  ['.1.3 octet_str 0x414', 'two hexadecimal digits'],
  ['.1.3 octet_str two words', 'quote a value'],
  ['.1.3 ipaddress ::1', 'IPv4'],
  ['.1.3 string x', 'TYPE is one of'],
  ['.1.3 integer', 'TYPE is one of'],
  ['.9.9 null', 'no OID starts'],
])('override %s is reported', async (rest, message) => {
  const commandLine = [{ name: 'override', rest, origin: { file: 'f', line: 1 } }];
  const { problems } = await loadConfig({ files: [], useDefaults: false, commandLine });
  expect(problems).toMatchObject([{ message: expect.stringContaining(message) }]);
});
