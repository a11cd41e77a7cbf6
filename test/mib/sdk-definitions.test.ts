import { describe, expect, it } from 'vitest';
import { loadMib } from '../../src/mib/load.js';
import { scalarDefinition, tableDefinition } from '../../src/mib/sdk-definitions.js';

const { mib } = loadMib();

function definitionOf(name) {
  const node = mib.find(name);
  if (node.kind === 'scalar') return scalarDefinition(node);
  return tableDefinition(mib.nearest(node.row.oid.slice(0, -1))).columns[node.name];
}

describe('definitions', () => {
  it.each([
    ['sysName', { type: 'DisplayString', sizes: [[0, 255]], access: 'read-write' }],
    ['RFC1213-MIB::sysDescr', { type: 'DisplayString', sizes: [[0, 255]], access: 'read-only' }],
    ['ifPhysAddress', { type: 'OctetString', hint: '1x:' }],
    ['ifPromiscuousMode', { type: 'TruthValue', access: 'read-write' }],
    ['ifHCInOctets', { type: 'Counter64' }],
    ['hrSystemDate', { type: 'DateAndTime', access: 'read-write' }],
    ['laLoadFloat', { type: 'Float' }],
    ['snmpSetSerialNo', { type: 'TestAndIncr', access: 'read-write' }],
    ['snmpTargetAddrTagList', { type: 'DisplayString', sizes: [[0, 255]], access: 'read-create', default: '' }],
    ['usmUserCloneFrom', { type: 'ObjectIdentifier', access: 'read-create' }],
    ['usmUserAuthProtocol', { type: 'ObjectIdentifier', access: 'read-create', default: '.1.3.6.1.6.3.10.1.1.1' }],
    ['vacmViewTreeFamilyMask', { type: 'OctetString', sizes: [[0, 16]], access: 'read-create', default: [] }],
    ['mteTriggerEnabled', { type: 'TruthValue', access: 'read-create', default: false }],
    [
      'mteTriggerTest',
      { type: 'Bits', enums: { existence: 0, boolean: 1, threshold: 2 }, access: 'read-create', default: ['boolean'] },
    ],
  ])('%s', (name, expected) => {
    const { id: _id, oid: _oid, name: _name, ...rest } = definitionOf(name);
    expect(rest).toEqual(expected);
  });

  it.each([
    ['ifXTable', [{ name: 'ifIndex', type: 'Integer32' }]],
    ['snmpNotifyTable', [{ name: 'snmpNotifyName', type: 'DisplayString', implied: true }]],
    ['ipAddressTable', [{ enums: { ipv4: 1 } }, { name: 'ipAddressAddr', type: 'InetAddress' }]],
    ['atTable', [{ name: 'atIfIndex' }, { name: 'atNetAddressKind', enums: { internet: 1 } }, { type: 'IpAddress' }]],
  ])('the index of %s', (name, index) => {
    expect(tableDefinition(mib.find(name)).index).toMatchObject(index);
  });
});
