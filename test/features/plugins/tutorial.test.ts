import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { agentxdPath, startDaemon } from '../../support/daemon.js';
import { freePort } from '../../support/ports.js';
import { run, startProcess } from '../../support/process.js';
import { findProgram, lacksProgram, lacksSnmpTools, projectRoot } from '../../support/requirements.js';
import { scratchFolder } from '../../support/scratch.js';
import { netSnmpEnvironment } from '../../support/snmp-tools.js';

const codeBlocks = (page: string) =>
  [...readFileSync(join(projectRoot, 'docs', page), 'utf8').matchAll(/^```\w+\n([^]*?)^```/gm)].map(([, code]) => code);

describe.skipIf(lacksSnmpTools() || lacksProgram('snmptrapd', 'snmptrapd'))('the code in the docs', () => {
  test('takes a newcomer from a MIB to a writable table and a trap', async () => {
    const folder = scratchFolder();
    const options = { cwd: folder, env: netSnmpEnvironment(folder) };
    const [port, trapPort] = [await freePort(), await freePort()];
    const [generate, ...files] = codeBlocks('plugins.md').map((code) =>
      code.replaceAll(':1161', `:${port}`).replaceAll(':1162', `:${trapPort}`),
    );
    const commands = files.pop()!;
    expect((await run(process.execPath, [agentxdPath, ...generate.trim().split(' ').slice(1)], options)).code).toBe(0);
    for (const code of files) writeFileSync(join(folder, /\S+$/m.exec(code)![0]), code);

    const inPlugin = { cwd: join(folder, 'queues') };
    const flags = ['--project', '.'];
    expect(await run(join(projectRoot, 'node_modules/.bin/tsc'), flags, inPlugin)).toMatchObject({
      code: 0,
      stdout: '',
    });
    expect(await run('npm', ['test'], inPlugin)).toMatchObject({ code: 0, stdout: expect.stringMatching(/pass 3/) });

    const receiver = startProcess(
      findProgram('snmptrapd')!,
      ['-f', '-Lo', '-On', '--disableAuthorization=yes', `127.0.0.1:${trapPort}`],
      options,
    );
    onTestFinished(async () => void (await receiver.stop()));
    await receiver.waitForLog(/NET-SNMP version/);
    const daemon = startProcess(process.execPath, [agentxdPath, '-C', '-c', 'queues.conf'], options);
    onTestFinished(async () => void (await daemon.stop()));
    await daemon.waitForLog(/the plugin is running/);
    const { code, stdout } = await run('sh', ['-ec', commands], options);
    expect([code, stdout]).toEqual([0, expect.stringContaining('.1.6.3.115.109.115 = INTEGER: 1')]);
    await receiver.waitForLog(/100\.0\.1\s.*108 = Gauge32: 12\s.*108 = Gauge32: 10/);
  });

  test('serves objects that have no MIB', async () => {
    const daemon = await startDaemon({
      files: { 'by-hand.ts': codeBlocks('sdk.md')[0] },
      config: 'subagent by-hand by-hand.ts',
    });
    await daemon.waitForLog(/the plugin is running/);
    expect(await daemon.snmp.value('.1.3.6.1.4.1.8072.9999.2.1.2.4.110.111.100.101')).toBe(
      `STRING: "${process.versions.node}"`,
    );
  });
});
