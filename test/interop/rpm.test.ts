import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { hrSWInstalledTable } from '../../mibs/host-resources-mib.js';
import { sampleHost } from '../subagents/host-system/sample-host.js';
import { lacksProgram, lacksRoot } from '../support/requirements.js';

const SPEC = `Name: sample\nVersion: 1.2\nRelease: 3.el9\nSummary: x\nLicense: x\nBuildArch: noarch
Group: System Environment/Base\n%description\nx\n%files\n`;

it.skipIf(lacksProgram('rpmbuild', 'rpm') || lacksRoot())('hrSWInstalledTable follows an rpm database', async () => {
  const host = await sampleHost('HOST-RESOURCES-MIB', { 'sample.spec': SPEC });
  const run = (program: string, ...args: string[]) => execFileSync(program, args, { stdio: 'pipe', encoding: 'utf8' });
  const rpm = (...args: string[]) => run('rpm', '--root', host.root, '--dbpath', '/var/lib/rpm', ...args);
  const served = () => host.columns(hrSWInstalledTable, 'hrSWInstalledName', 'hrSWInstalledType', 'hrSWInstalledDate');
  run(
    'rpmbuild',
    '-bb',
    '--define',
    `_topdir ${host.root}`,
    '--dbpath',
    join(host.root, 'db'),
    join(host.root, 'sample.spec'),
  );

  rpm('--install', '--nodeps', join(host.root, 'RPMS/noarch/sample-1.2-3.el9.noarch.rpm'));
  const installedAt = new Date(1000 * Number(rpm('--query', '--queryformat', '%{INSTALLTIME}', 'sample')));
  await expect.poll(served).toEqual([['sample-1.2-3.el9', 'operatingSystem', installedAt]]);
  rpm('--erase', 'sample');
  expect(await served()).toEqual([]);
});
