import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/process.js';
import { projectRoot } from '../support/requirements.js';
import { runCommand, scratchFolder } from '../support/scratch.js';
import { built, carryingDeb } from './root.js';

const build = (format: string, args: string[], env = {}, project = projectRoot) =>
  run(join(project, `.packaging/build-${format}`), args, { env: { ...process.env, AGENTXD_COMPRESSION: '0', ...env } });
const field = async (file: string, name: string) => (await runCommand(['dpkg-deb', '-f', file, name])).stdout.trim();

test('lintian finds no error and no warning', async () => {
  const packages = [carryingDeb(), built('_all.deb')];
  const { code, stdout } = await run('lintian', ['--allow-root', '--fail-on', 'error,warning', ...packages]);
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
});

test('rpmlint finds no error and no warning', async () => {
  const { stdout } = await run('rpmlint', ['-c', join(projectRoot, '.packaging/rpm/rpmlint.toml'), built('.rpm')]);
  expect(stdout).toContain('1 packages and 0 specfiles checked; 0 errors, 0 warnings');
});

test('the builder may name the maintainer, and the default names nobody', async () => {
  const maintainer = 'Ops & Net/100% <noc@example.org>';
  const { lines } = await build('deb', ['all', scratchFolder()], { AGENTXD_MAINTAINER: maintainer });
  expect(await field(lines[0], 'Maintainer')).toBe(maintainer);
  expect(await field(carryingDeb(), 'Maintainer')).toMatch(/\.invalid>$/);
});

test.each([
  [['sparc'], {}, '"sparc" is neither x64, arm64 nor a folder'],
  [[], { AGENTXD_MAINTAINER: 'A <a@example.org>\nDepends: x' }, 'must have the form'],
  [[], { AGENTXD_COMPRESSION: 'xz' }, 'must be a level'],
])('refuses %j %j', async (args, env, message) => {
  expect(await build('deb', args, env)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test('refuses a Node that is not the pinned one', async () => {
  const [project, output] = [scratchFolder(), scratchFolder()];
  for (const name of ['.packaging', 'package.json', 'package-lock.json', 'dist', 'systemd'])
    cpSync(join(projectRoot, name), join(project, name), { recursive: true });
  symlinkSync(join(projectRoot, 'node_modules'), join(project, 'node_modules'));
  const pin = join(project, '.packaging/node.json');
  writeFileSync(pin, readFileSync(pin, 'utf8').replaceAll('sha512-', 'sha512-A'));
  const { code, stderr } = await build('tarball', [output], {}, project);
  expect([code, stderr, readdirSync(output)]).toEqual([1, expect.stringContaining('is not what'), []]);
});
