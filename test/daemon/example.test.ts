import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { queueCount, queueTable, queueWorkers } from '../../mibs/agentxd-example-mib.js';
import { startDaemon } from '../support/daemon.js';
import { lacksSnmpTools, projectRoot } from '../support/requirements.js';

const config = `subagent queues ${join(projectRoot, 'subagents/example/index.ts')} workers=7`;
const MAIL = '4.109.97.105.108';

describe.skipIf(lacksSnmpTools())('the example plugin', () => {
  test('is read alike by v1, v2c and bulk, but for the Counter64 column', async () => {
    const { snmp } = await startDaemon({ config });
    const root = '.1.3.6.1.4.1.8072.9999';
    const { lines } = await snmp.walk(root);
    expect(lines).toContain(`${queueWorkers.oid}.0 = Gauge32: 7`);
    expect(lines).toContain(`${queueTable.oid}.1.3.${MAIL} = Counter64: 5000000000`);
    expect(lines).toHaveLength(12);
    expect((await snmp.bulkWalk(root)).lines).toEqual(lines);
    expect((await snmp.with('-v1').walk(root)).lines).toEqual(lines.filter((line) => !line.includes('Counter64')));
  });

  test('shows in AGENTX-MIB', async () => {
    const { snmp } = await startDaemon({ config });
    const { stdout } = await snmp.walk('.1.3.6.1.2.1.74');
    expect(stdout).toContain('STRING: "queues (agentxd)"');
    expect(stdout).toContain(`OID: ${queueTable.oid}`);
  });

  test('lets a manager create and destroy a queue', async () => {
    const { snmp, writer } = await startDaemon({ config });
    const cell = (column: number) => `${queueTable.oid}.1.${column}.1.120`;
    expect((await writer.set(cell(6), 'i', 4)).stderr).toContain('inconsistentValue');
    expect((await writer.set(cell(6), 'i', 4, cell(4), 'u', 9)).code).toBe(0);
    expect(await snmp.value(cell(5))).toBe('INTEGER: 2');
    expect(await snmp.value(`${queueCount.oid}.0`)).toBe('Gauge32: 3');
    expect((await writer.set(cell(6), 'i', 6)).code).toBe(0);
    expect(await snmp.value(cell(4))).toMatch(/^No Such Instance/);
  });
});
