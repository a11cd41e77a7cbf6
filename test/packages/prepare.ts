import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { execFile } from 'node:child_process';
import type { TestProject } from 'vitest/node';
import { projectRoot } from '../support/requirements.js';

const FIRST_RELEASE = '4892148';
/** Under `npm run`, a prefix would point the inner npm at the checkout. */
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_config_(local_)?prefix$/.test(name))),
  npm_config_prefer_offline: 'true',
  AGENTXD_COMPRESSION: '0',
};
const shell = (script: string, ...args: string[]) =>
  promisify(execFile)('bash', ['-ec', script, 'prepare', ...args], { cwd: projectRoot, env });

/** Builds each package once, the first release's too, and the root that every test starts from. */
export default async function prepare(project: TestProject) {
  if (process.getuid?.() !== 0) throw new Error('The tests of the packages need root, for chroot');
  const folder = mkdtempSync(join(tmpdir(), 'agentxd-packages-'));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  for (const name of ['new', 'old']) mkdirSync(join(folder, name));
  const results = await Promise.allSettled([
    shell('for format in deb rpm tarball; do .packaging/build-$format "$1/new"; done', folder),
    shell(
      `test/packages/make-root "$1/root" apt systemd sudo zsh fish
      git archive ${FIRST_RELEASE} | tar -xC "$1/old"
      cd "$1/old" && npm run deb`,
      folder,
    ),
  ]);
  const failure = results.find((result) => result.status === 'rejected');
  if (failure) {
    remove();
    throw failure.reason;
  }
  project.provide('folder', folder);
  return remove;
}
