import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatOid, parseOid } from '../../../protocol/oid.js';
import { formatName, parseName } from '../../../protocol/smi/names.js';
import { loadMib } from '../../../src/mib/load.js';
import { lacksSharedMibs, lacksSnmpTools, sharedMibs } from '../../support/requirements.js';

const { mib } = loadMib();

const PAIRS = [
  ['.1.3.6.1.2.1.2.2.1.2.1', 'IF-MIB::ifDescr.1'],
  ['.1.3.6.1.2.1.1.1.0', 'SNMPv2-MIB::sysDescr.0'],
  ['.1.3.6.1.4.1.99999.1', 'SNMPv2-SMI::enterprises.99999.1'],
  ['.1.2.3', 'iso.2.3'],
  ['.1.3.6.1.4.1.8072.1.3.2.2.1.2.3.97.46.98', 'NET-SNMP-EXTEND-MIB::nsExtendCommand."a.b"'],
  ['.1.3.6.1.4.1.8072.1.3.2.4.1.2.1.97.7', 'NET-SNMP-EXTEND-MIB::nsExtendOutLine."a".7'],
  ['.1.3.6.1.6.3.12.1.2.1.2.97.98', "SNMP-TARGET-MIB::snmpTargetAddrTDomain.'ab'"],
  ['.1.3.6.1.6.3.16.1.5.2.1.3.1.97.2.1.3', 'SNMP-VIEW-BASED-ACM-MIB::vacmViewTreeFamilyMask."a".2.1.3'],
  ['.1.3.6.1.6.3.16.1.4.1.4.1.103.0.3.2', 'SNMP-VIEW-BASED-ACM-MIB::vacmAccessContextMatch."g"."".3.authNoPriv'],
  ['.1.3.6.1.2.1.4.34.1.3.1.4.127.0.0.1', 'IP-MIB::ipAddressIfIndex.ipv4."127.0.0.1"'],
  [`.1.3.6.1.2.1.4.34.1.3.2.16${'.0'.repeat(15)}.1`, `IP-MIB::ipAddressIfIndex.ipv6."${'00:'.repeat(15)}01"`],
  ['.1.3.6.1.2.1.4.34.1.3.3.8.10.0.0.1.0.0.0.2', 'IP-MIB::ipAddressIfIndex.ipv4z."10.0.0.1%2"'],
  ['.1.3.6.1.2.1.25.6.3.1.2.5', 'HOST-RESOURCES-MIB::hrSWInstalledName.5'],
];

describe('names', () => {
  it.each(PAIRS)('%s is %s', (oid, name) => {
    expect(formatName(mib, parseOid(oid))).toBe(name);
    expect(formatOid(parseName(mib, name))).toBe(oid);
  });

  it.skipIf(lacksSnmpTools() || lacksSharedMibs())('are those that snmptranslate prints', () => {
    const modules = 'IF-MIB:IP-MIB:HOST-RESOURCES-MIB:NET-SNMP-EXTEND-MIB:SNMP-TARGET-MIB:SNMP-VIEW-BASED-ACM-MIB';
    const printed = execFileSync('snmptranslate', ['-M', sharedMibs, '-m', modules, ...PAIRS.map(([oid]) => oid)]);
    expect(printed.toString().split('\n').filter(Boolean)).toEqual(PAIRS.map(([, name]) => name));
  });

  it('reads back every style of any OID', () => {
    const columns = [...mib.modules.values()].flatMap(({ nodes }) => nodes.filter((node) => node.kind === 'column'));
    const styles = fc.constantFrom('module', 'full', 'numeric');
    fc.assert(
      fc.property(fc.constantFrom(...columns), fc.array(fc.nat(300)), styles, (column, instance, style) => {
        const oid = [...column.oid, ...instance];
        expect(parseName(mib, formatName(mib, oid, { style, numericIndex: true }))).toEqual(oid);
      }),
    );
  });

  it('reads paths that mix names and numbers', () => {
    for (const text of ['system.sysDescr.0', '.iso.3.6.internet.2.1.system.1.0', 'RFC1213-MIB::sysDescr.0']) {
      expect(formatOid(parseName(mib, text))).toBe('.1.3.6.1.2.1.1.1.0');
    }
  });

  it.each([
    ['ifdescr', 'did you mean IF-MIB::ifDescr?'],
    ['TCP-MIB::nothing', 'TCP-MIB does not define nothing'],
    ['ACME-MIB::x', 'cannot find the module ACME-MIB'],
    ['nsExtendCommand.abc', 'needs quotes'],
    ['ifDescr..1', 'not an OID'],
    ['', 'not an OID'],
    ['ifDescr.4294967296', 'from 0 to 4294967295'],
    [`nsExtendCommand."${'x'.repeat(200)}"`, 'at most 128'],
  ])('refuses %s', (text, message) => {
    expect(() => parseName(mib, text)).toThrow(message);
  });
});
