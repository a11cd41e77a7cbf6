import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { lacksProgram, projectRoot } from '../support/requirements.js';

test.skipIf(lacksProgram('snmpset', 'snmp'))("the user in docs/access.md cannot change the agent's rules", async () => {
  const access = /```\n(.*?)```/s.exec(readFileSync(join(projectRoot, 'docs/access.md'), 'utf8'))![1];
  const daemon = await startDaemon({ access, config: 'createUser alice SHA-256 first-secret AES second-secret' });
  const alice = daemon.snmp.with(
    ...'-v3 -u alice -l authPriv -a SHA-256 -A first-secret -x AES -X second-secret'.split(' '),
  );
  expect((await alice.set('.1.3.6.1.2.1.1.6.0', 's', 'lab')).stdout).toContain('"lab"');
  const controls = ['6.3.12.1.2.1.9.97', '6.3.13.1.2.1.3.97', '6.3.15.1.2.1.0', '6.3.16.1.5.1.0', '2.1.11.30.0'];
  for (const name of [...controls, '4.1.8072.1.3.2.2.1.21.1.97', '4.1.2021.2.1.102.1'])
    expect((await alice.set(`.1.3.6.1.${name}`, 'i', 1)).stderr).toContain('noAccess');
});
