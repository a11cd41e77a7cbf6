import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../support/ports.js';
import { startProcess } from '../support/process.js';
import { lacksProgram, lacksSnmpTools, projectRoot } from '../support/requirements.js';
import { runCommand, scratchFolder } from '../support/scratch.js';
import { snmpTools } from '../support/snmp-tools.js';

const PLUGIN = `import { defineSubagent } from 'agentxd';
const answer: number = 42;
export default defineSubagent({
  name: 'answer',
  setup: (agent) => void agent.scalar({ oid: '.1.3.6.1.4.1.32473.1', type: 'Integer32' }, { get: () => answer }),
});`;
const NPM_INSTALL = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund'];
/** Under `npm test`, these would point the inner npm at the checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_(local_)?prefix$/.test(name)),
);

/** The tracked files, as packing builds, and other tests are running the checkout's own build. */
async function copyOfCheckout() {
  const copy = scratchFolder();
  const list = ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const file of (await runCommand(list, { cwd: projectRoot })).stdout.split('\0')) {
    if (file && file !== 'node_modules' && existsSync(join(projectRoot, file)))
      cpSync(join(projectRoot, file), join(copy, file));
  }
  return copy;
}

async function copyWithDependencies() {
  const copy = await copyOfCheckout();
  symlinkSync(join(projectRoot, 'node_modules'), join(copy, 'node_modules'));
  return copy;
}

/** What a TypeScript plugin and an extend script give through the installed program. */
async function served(program: string) {
  const target = `127.0.0.1:${await freePort()}`;
  const config = 'rocommunity public 127.0.0.1\nsubagent answer ./answer.ts\nextend a /bin/echo hello';
  const cwd = scratchFolder({ 'answer.ts': PLUGIN, 'a.conf': config });
  const daemon = startProcess(program, ['-C', '-c', 'a.conf', '--persistentDir=state', target], { cwd });
  onTestFinished(async () => void (await daemon.stop()));
  await daemon.waitForLog(/ready: /);
  await daemon.waitForLog(/the plugin is running/);
  const snmp = snmpTools(target, cwd);
  return [await snmp.value('.1.3.6.1.4.1.32473.1.0'), await snmp.value('.1.3.6.1.4.1.8072.1.3.2.3.1.1.1.97')];
}

const EXPECTED = ['INTEGER: 42', 'STRING: "hello"'];
const lacksTools = () =>
  lacksSnmpTools() || lacksProgram('git', 'git') || lacksProgram('dpkg-deb', 'dpkg') || lacksProgram('man', 'man-db');

describe.skipIf(lacksTools())('the daemon runs a plugin and a script when installed', { timeout: 240_000 }, () => {
  test('from the tarball of npm pack', async () => {
    const [cwd, prefix] = [await copyWithDependencies(), scratchFolder()];
    const tarball = join(cwd, (await runCommand(['npm', 'pack', '--silent'], { cwd, env })).stdout.trim());
    await runCommand([...NPM_INSTALL, '--global', '--prefix', prefix, tarball], { cwd: prefix, env });
    expect(await served(join(prefix, 'bin/agentxd'))).toEqual(EXPECTED);
    expect(existsSync(join(prefix, 'lib/node_modules/agentxd/systemd/agentxd.service'))).toBe(true);
  });

  test('from a git URL', async () => {
    const [repository, cwd] = [await copyOfCheckout(), scratchFolder({ 'package.json': '{}' })];
    const commit = 'git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test';
    await runCommand(['sh', '-c', commit], { cwd: repository });
    await runCommand([...NPM_INSTALL, `git+file://${repository}`], { cwd, env });
    expect(await served(join(cwd, 'node_modules/.bin/agentxd'))).toEqual(EXPECTED);
  });

  test("from the Debian package on the system's Node", async () => {
    const [cwd, root] = [await copyWithDependencies(), scratchFolder()];
    await runCommand(['npm', 'run', 'deb', 'all'], { cwd, env: { ...env, AGENTXD_COMPRESSION: '0' } });
    const { version } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
    await runCommand(['dpkg-deb', '--extract', join(cwd, `agentxd_${version}_all.deb`), root]);
    expect(await served(join(root, 'usr/bin/agentxd'))).toEqual(EXPECTED);
    const files = ['lib/systemd/system/agentxd.service', 'usr/lib/sysusers.d/agentxd.conf', 'etc'];
    expect(files.map((file) => existsSync(join(root, file)))).toEqual([true, true, false]);
    const page = await runCommand(['man', '--warnings', '-l', join(root, 'usr/share/man/man8/agentxd.8.gz')]);
    expect(page).toEqual({ stdout: expect.stringContaining('SNMP master agent'), stderr: '' });
  });
});
