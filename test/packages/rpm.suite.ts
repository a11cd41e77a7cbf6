import { expect, test } from 'vitest';
import { runCommand } from '../support/scratch.js';
import { built, CARRIED_NODE, debianRoot, servedBy } from './root.js';

const CONFIG = '/etc/agentxd/agentxd.conf';

/** rpm runs the package's scripts in the root, but cannot see there what Debian's packages provide. */
async function rpmRoot() {
  const root = await debianRoot();
  const flags = ['--root', root.path, '--dbpath', '/var/lib/rpm', '--nodeps'];
  return { root, rpm: async (...args: string[]) => (await runCommand(['rpm', ...flags, ...args])).stdout };
}

test('installs where there is no Node, serves, and keeps configuration and state over an upgrade', async () => {
  const { root, rpm } = await rpmRoot();
  expect(await rpm('--install', built('.rpm'))).toContain(`Edit ${CONFIG}`);
  const first = await root.serve();
  expect(first).toMatchObject(servedBy(CARRIED_NODE));
  await root.sh(`echo 'sysLocation here' >>${CONFIG} && systemctl enable agentxd`);

  expect(await rpm('--reinstall', built('.rpm'))).toBe('');
  expect(await root.serve()).toEqual({ ...first, boots: 'INTEGER: 2' });
  expect(await root.sh('systemctl is-enabled agentxd')).toBe('enabled');

  await root.sh('agentxd-allow-sudo');
  await rpm('--erase', 'agentxd');
  expect(await root.leftovers()).toEqual(['/etc/agentxd', '/var/lib/agentxd']);
  expect(root.read(CONFIG)).toContain('sysLocation here');
});

test("says how to open Red Hat's snmpd.conf, which only root may read, and leaves nothing behind", async () => {
  const { root, rpm } = await rpmRoot();
  root.write('/etc/snmp/snmpd.conf', 'rocommunity public 127.0.0.1\n', 0o600);
  const [remedy] = /chgrp .*/.exec(await rpm('--install', built('.rpm')))!;
  expect(await root.sh(`${remedy} && chroot --userspec=agentxd / agentxd check`)).toContain(
    'Read /etc/snmp/snmpd.conf',
  );
  await rpm('--erase', 'agentxd');
  expect(await root.leftovers()).toEqual([]);
});

test('needs no Node, and no glibc newer than that of RHEL 8', async () => {
  const { stdout } = await runCommand(['rpm', '--query', '--requires', '--package', built('.rpm')]);
  expect(stdout).not.toMatch(/node/);
  expect(Math.max(...[...stdout.matchAll(/GLIBC_2\.(\d+)/g)].map(([, minor]) => Number(minor)))).toBe(28);
});
