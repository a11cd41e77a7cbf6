// A subagent on the npm package net-snmp: a scalar, and 20 rows of two columns.  usage: PORT OID
import snmp from 'net-snmp';

const [port, root] = process.argv.slice(2);
const subagent = snmp.createSubagent({ master: '127.0.0.1', masterPort: Number(port) });
const maxAccess = snmp.MaxAccess['read-only'];
const { Integer, OctetString } = snmp.ObjectType;
const register = (provider) => new Promise((done) => subagent.registerProvider({ maxAccess, ...provider }, done));

await new Promise((done) => subagent.open(done));
await register({ name: 'count', type: snmp.MibProviderType.Scalar, oid: `${root}.1`, scalarType: Integer });
await register({
  name: 'rows',
  type: snmp.MibProviderType.Table,
  oid: `${root}.2.1`,
  tableColumns: [
    { number: 1, name: 'number', type: Integer, maxAccess },
    { number: 2, name: 'text', type: OctetString, maxAccess },
  ],
  tableIndex: [{ columnName: 'number' }],
});
subagent.getMib().setScalarValue('count', 20);
for (let row = 1; row <= 20; row++) subagent.getMib().addTableRow('rows', [row, `row ${row}`]);
console.log('serving');
