import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { examplePath } from '../mib/example.js';
import { agentxdPath, startDaemon } from '../support/daemon.js';
import { run } from '../support/process.js';
import { lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

const mib = (...args) => run(process.execPath, [agentxdPath, 'mib', ...args]);

describe('the built mib commands', () => {
  it.skipIf(lacksSnmpTools())('write a plugin that the daemon serves unedited', async () => {
    const folder = scratchFolder();
    expect(await mib('gen', examplePath, '-o', folder)).toMatchObject({ code: 0, stderr: '' });
    rmSync(join(folder, 'node_modules'), { recursive: true });
    const names = ['queueTable', 'queueLimit."new"', 'queueStatus."new"', 'queuePriority."new"', 'queueWorkers.0'];
    const [table, limit, status, priority, workers] = (await mib('translate', ...names)).lines;

    const { snmp, writer } = await startDaemon({ config: `subagent queues ${join(folder, 'index.ts')}` });
    await expect.poll(() => snmp.value(workers)).toBe('Gauge32: 1');
    expect((await snmp.walk(table)).lines.filter((line) => !line.includes('No more'))).toHaveLength(5);
    expect((await writer.set(workers, 'u', 65)).stderr).toContain('wrongValue');
    expect((await writer.set(workers, 'u', 8, limit, 'u', 10, status, 'i', 4)).code).toBe(0);
    expect([await snmp.value(workers), await snmp.value(priority)]).toEqual(['Gauge32: 8', 'INTEGER: 2']);
  });

  it('end quietly when their reader leaves early', async () => {
    const pipeline = ['-c', '"$0" "$1" mib translate -Tp | head -1', process.execPath, agentxdPath];
    expect(await run('sh', pipeline)).toMatchObject({ stdout: '+--iso(1)\n', stderr: '' });
  });
});
