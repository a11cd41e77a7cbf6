import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { agentxd } from '../support/admin.js';
import { freePort } from '../support/ports.js';
import { run, startProcess } from '../support/process.js';
import { projectRoot } from '../support/requirements.js';

test('the demonstration answers its table command on the given port, and says how to leave a port in use', async () => {
  const args = [join(projectRoot, 'dist/src/cli/demo.js'), String(await freePort())];
  const demo = startProcess(process.execPath, args);
  onTestFinished(async () => void (await demo.stop()));
  await demo.waitForLog(/Your own subagents/);

  const command = /npx agentxd (table .*?) +#/.exec(demo.log())![1];
  await expect.poll(async () => (await agentxd(command.split(' '))).stdout).toMatch(/"mail" +12 jobs/);
  const walk = /npx agentxd (walk .* poolMIB)/
    .exec(demo.log())![1]
    .replace('subagents', join(projectRoot, 'subagents'));
  await expect
    .poll(async () => (await agentxd(walk.split(' '))).stdout)
    .toContain('poolDiskErrors."sdb" = Counter64: 3');

  const { code, stderr } = await run(process.execPath, args);
  expect(code).toBe(1);
  expect(stderr).toMatch(/already in use[^]*npm start -- PORT/);
});
