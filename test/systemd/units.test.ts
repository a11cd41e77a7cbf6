import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { agentxd } from '../support/admin.js';
import { agentxdPath } from '../support/daemon.js';
import { run } from '../support/process.js';
import { lacksProgram, lacksRoot, projectRoot } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';

const UNITS = ['agentxd.service', 'agentxd.socket', 'agentxd-plugin@.service'];
const shipped = (name: string) => join(projectRoot, 'systemd', name);

/** The units in a folder of their own, with a program that exists where agentxd is not installed. */
function stageUnits({ withSudo = false } = {}) {
  const folder = scratchFolder();
  symlinkSync(process.execPath, join(folder, 'agentxd'));
  for (const unit of UNITS)
    writeFileSync(join(folder, unit), readFileSync(shipped(unit), 'utf8').replace(/=agentxd /g, `=${folder}/agentxd `));
  mkdirSync(join(folder, 'agentxd.service.d'));
  if (withSudo) copyFileSync(shipped('sudo.conf'), join(folder, 'agentxd.service.d/sudo.conf'));
  return (unit: string) => join(folder, unit);
}

async function security(path: string) {
  const { stdout } = await run('systemd-analyze', ['security', '--offline=true', '--json=short', path]);
  const findings: { set: boolean; name: string; exposure: string | null }[] = JSON.parse(stdout);
  return findings.filter(({ set }) => set).map(({ name }) => name);
}

describe.skipIf(lacksProgram('systemd-analyze', 'systemd'))('the units', () => {
  test.each([false, true])('pass systemd-analyze verify (with the sudo drop-in: %s)', async (withSudo) => {
    const path = stageUnits({ withSudo });
    const { code, stderr } = await run('systemd-analyze', ['verify', '--man=no', ...UNITS.map(path)]);
    expect({ code, complaints: stderr.split('\n').filter((line) => line.includes('agentxd')) }).toEqual({
      code: 0,
      complaints: [],
    });
  });

  test.each(['agentxd.service', 'agentxd.socket'])('%s waits for the snmpd that it stops', (unit) => {
    const text = readFileSync(shipped(unit), 'utf8');
    expect(text).toMatch(/^Conflicts=snmpd\.service$/m);
    expect(text).toMatch(/^(Before|After)=snmpd\.service$/m);
  });

  test('are hardened, but leave the JIT and the view of the host alone', async () => {
    const path = stageUnits();
    const measures = await security(path('agentxd.service'));
    expect(measures).toEqual(
      expect.arrayContaining(['User=/DynamicUser=', 'NoNewPrivileges=', 'CapabilityBoundingSet=~CAP_SYS_ADMIN']),
    );
    expect(measures.filter((name) => /^(MemoryDeny|Private|Protect(System|Home|Proc|Hostname))/.test(name))).toEqual(
      [],
    );
    const threshold = ['security', '--offline=true', '--threshold=50'];
    expect((await run('systemd-analyze', [...threshold, path('agentxd.service')])).code).toBe(0);
  });

  test('keep no filter that would stop sudo, given the drop-in', async () => {
    const measures = await security(stageUnits({ withSudo: true })('agentxd.service'));
    expect(measures).toContain('User=/DynamicUser=');
    expect(measures.filter((name) => /^(NoNew|SystemCall|Restrict|Lock|Capability)/.test(name))).toEqual([]);
  });

  test.skipIf(lacksRoot())('have their user and groups from sysusers', async () => {
    const root = scratchFolder({ 'etc/passwd': '', 'etc/group': '' });
    await run('systemd-sysusers', [`--root=${root}`, shipped('agentxd.sysusers')]);
    expect(readFileSync(join(root, 'etc/passwd'), 'utf8')).toMatch(/^agentxd:.*nologin$/m);
    expect(readFileSync(join(root, 'etc/group'), 'utf8')).toMatch(/^agentx:x:\d+:agentxd$/m);
  });
});

test('the default configuration is valid, listens on loopback and lets nobody in', async () => {
  const { code, stdout, stderr } = await agentxd(['check', '-C', '-c', shipped('agentxd.conf')]);
  expect(code).toBe(0);
  expect(stdout.match(/(udp|tcp|unix)6?:\S+/g)).toEqual(['udp:127.0.0.1:161']);
  expect(stderr).toContain('no line grants access');
});

test('the man page has every flag and command that --help lists', async () => {
  const { stdout } = await run(process.execPath, [agentxdPath, '--help']);
  const page = readFileSync(join(projectRoot, 'docs/agentxd.8'), 'utf8').replaceAll('\\-', '-');
  const flags = stdout.slice(stdout.indexOf("daemon's flags")).match(/(?<=^ {2}|, )--?[\w-]+/gm)!;
  const commands = stdout.slice(stdout.indexOf('Commands:')).match(/(?<=^ {2})[a-z]+/gm)!;
  expect([...flags, ...commands].filter((word) => !new RegExp(`[ "B]${word}\\b`).test(page))).toEqual([]);
});
