// Compiled by types.test.ts, where a line after @ts-expect-error that compiles is itself an error.
import { Client } from 'agentxd/client';
import { loadMib } from 'agentxd/mib';
import { ifTable } from '../../mibs/if-mib.js';
import { snmpNotifyTable } from '../../mibs/snmp-notification-mib.js';
import { sysContact, sysDescr } from '../../mibs/snmpv2-mib.js';

const mib = loadMib();
const client = new Client({ address: 'localhost', community: 'c', mib });

await client.setScalar(sysContact, 'me');
await client.updateRow(ifTable, { ifIndex: 2, ifAdminStatus: 'down' });
await client.createRow(snmpNotifyTable, { snmpNotifyName: 'a', snmpNotifyType: 'inform' });
await client.destroyRow(snmpNotifyTable, { snmpNotifyName: 'a' });
await client.updateRow(mib.table('ifTable'), { ifIndex: 2, ifAdminStatus: 'down' });
for (const row of await client.table(mib.table('ifTable'), { columns: ['ifDescr'] })) console.log(row.ifDescr);
for await (const varbind of client.bulkWalk(['ifDescr', 'ifType'])) mib.format(varbind) satisfies string;

// @ts-expect-error It is read-only.
await client.setScalar(sysDescr, 'me');
// @ts-expect-error It takes text.
await client.setScalar(sysContact, 1);
// @ts-expect-error It is read-only.
await client.updateRow(ifTable, { ifIndex: 2, ifDescr: 'eth0' });
// @ts-expect-error There is no such label.
await client.updateRow(ifTable, { ifIndex: 2, ifAdminStatus: 'sideways' });
// @ts-expect-error The index is missing.
await client.createRow(snmpNotifyTable, { snmpNotifyType: 'inform' });
