import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startSnmpd } from '../support/net-snmp-daemons.js';
import { runCommand } from '../support/scratch.js';
import { built, CARRIED_NODE, carryingDeb, debianRoot, servedBy } from './root.js';

const CONFIG = '/etc/agentxd/agentxd.conf';
type Root = Awaited<ReturnType<typeof debianRoot>>;
const install = (root: Root, file: string) => root.sh(`apt-get install -y --allow-downgrades ${root.bring(file)}`);

/** What a Node repository would give. */
async function installNodejs(root: Root) {
  const control = 'Package: nodejs\nVersion: 24\nArchitecture: all\nMaintainer: test <test@example.org>\n';
  root.write('/tmp/nodejs/DEBIAN/control', `${control}Description: test\n`);
  await root.sh('dpkg-deb --build /tmp/nodejs && dpkg --install /tmp/nodejs.deb');
  const unpack = ['tar', '-xzf', built('.tar.gz'), '--strip-components=2', 'agentxd/node/bin/node'];
  await runCommand(unpack, { cwd: join(root.path, 'usr') });
}

test('installs where there is no Node, serves a script and a TypeScript plugin, and purges cleanly', async () => {
  const root = await debianRoot();
  expect(await install(root, carryingDeb())).toContain(`Edit ${CONFIG}`);
  expect((await root.attempt('command -v node || command -v nodejs')).code).not.toBe(0);
  expect(await root.serve()).toMatchObject({ ...servedBy(CARRIED_NODE), foundByPidof: true });
  expect(await root.sh(`stat -c '%a %U:%G' ${CONFIG}`)).toBe('640 root:agentxd');
  expect(root.read('/usr/lib/agentxd/node/LICENSE')).toContain('Node.js');
  expect(await root.sh('dpkg --verify agentxd; systemd-analyze verify --man=no agentxd.service 2>&1')).toBe('');

  await root.sh('systemctl enable agentxd agentxd.socket agentxd-plugin@a && dpkg --remove agentxd');
  const kept = (await root.leftovers()).filter((path) => !path.startsWith('/var/lib/dpkg'));
  expect(kept).toEqual(['/etc/agentxd', '/var/lib/agentxd']);
  await root.sh('mkdir -p /var/lib/agentxd-plugins /var/lib/private/agentxd-plugins/a && dpkg --purge agentxd');
  expect(await root.leftovers()).toEqual([]);
});

test("upgrades from the first release, and to the package on the system's Node, and keeps what it had", async () => {
  const root = await debianRoot();
  await installNodejs(root);
  await install(root, built('_all.deb', 'old'));
  await root.sh(`echo 'sysLocation here' >>${CONFIG} && systemctl enable agentxd`);
  const config = root.read(CONFIG);
  const { engineId, boots } = await root.serve();
  expect([engineId, boots]).toEqual([expect.stringContaining('Hex-STRING'), 'INTEGER: 1']);

  expect(await root.sh(`apt-get install -y ${root.bring(carryingDeb())}`)).toContain('1 upgraded');
  expect(await root.serve()).toMatchObject({ ...servedBy(CARRIED_NODE), engineId, boots: 'INTEGER: 2' });

  await root.sh('rm /tmp/*_all.deb');
  await install(root, built('_all.deb'));
  expect(await root.serve()).toMatchObject({ ...servedBy('/usr/bin/node'), engineId, boots: 'INTEGER: 3' });
  expect(root.has('/usr/lib/agentxd/node')).toBe(false);
  expect([root.read(CONFIG), await root.sh('systemctl is-enabled agentxd')]).toEqual([config, 'enabled']);
});

test("beside snmpd, reads its file, and one command gives scripts snmpd's sudo rules and no others", async () => {
  const root = await debianRoot();
  root.write('/etc/snmp/snmpd.conf', 'rocommunity public 127.0.0.1\nextend who /usr/bin/sudo /usr/bin/whoami\n', 0o640);
  const rules = `User_Alias POLLED = Debian-snmp, backup
Cmnd_Alias WHO = /usr/bin/whoami
Defaults:Debian-snmp !syslog
POLLED ALL = (root) NOPASSWD: WHO
Debian-snmp ALL = NOPASSWD: /bin/cat /etc/a\\,b
mail ALL = NOPASSWD: /usr/bin/id
`;
  root.write('/etc/sudoers.d/librenms', rules, 0o440);
  await root.sh('useradd --system --user-group Debian-snmp && chgrp Debian-snmp /etc/snmp/snmpd.conf');
  const advice = await install(root, carryingDeb());
  expect([advice.includes('agentxd compare'), advice.includes('chgrp'), root.has(CONFIG)]).toEqual([
    true,
    false,
    false,
  ]);

  const asDaemon = (command: string) => root.attempt(`chroot --userspec=agentxd / ${command} 2>&1`);
  const allowed = async () => (await root.sh('sudo -lU agentxd')).match(/NOPASSWD: .*/g);
  expect(await allowed()).toBe(null);
  expect((await asDaemon('agentxd check')).stdout).toMatch(/snmpd.conf:2: .*agentxd-allow-sudo/);

  await root.sh('agentxd-allow-sudo && agentxd-allow-sudo');
  expect(await allowed()).toEqual(['NOPASSWD: /usr/bin/whoami', 'NOPASSWD: /bin/cat /etc/a\\,b']);
  expect(await root.sh('cat /etc/systemd/system/agentxd.service.d/sudo.conf')).toContain('NoNewPrivileges=no');
  expect((await asDaemon('agentxd check')).stdout).not.toContain('sudo');
  const snmpd = await startSnmpd('rocommunity public 127.0.0.1\nextend who /usr/bin/whoami');
  onTestFinished(snmpd.dispose);
  const compared = await root.sh(`agentxd compare -c public -t 20 ${snmpd.address} nsExtendOutput1Table 2>&1`);
  expect(compared).toMatch(/, as agentxd\.[^]*None would be lost, and none would change/);
  expect((await root.serve({ script: '/usr/bin/sudo /usr/bin/whoami' })).script).toBe('STRING: "root"');

  await root.sh('agentxd-allow-sudo --undo');
  expect([await allowed(), root.has('/etc/systemd/system/agentxd.service.d')]).toEqual([null, false]);
  await root.sh('agentxd-allow-sudo && dpkg --purge agentxd');
  expect(await root.leftovers()).toEqual([]);
});

test('completes commands and options in bash, zsh and fish', async () => {
  const root = await debianRoot();
  await root.sh(`dpkg-deb --fsys-tarfile ${root.bring(carryingDeb())} | tar -xC / --keep-directory-symlink`);
  root.write(
    '/tmp/bash',
    `. /usr/share/bash-completion/completions/agentxd
    COMP_WORDS=(agentxd "$@") COMP_CWORD=$#; _agentxd; echo "\${COMPREPLY[@]}"`,
  );
  const bash = (words: string) => root.sh(`bash /tmp/bash ${words}`);
  expect(await bash('bulk')).toBe('bulkget bulkwalk');
  expect(await bash('mib tr')).toBe('translate');
  expect(await bash('walk -v2c host --j')).toBe('--json');
  expect(await bash('-f --log')).toBe('--log-json');
  expect(await bash("-c ''")).toBe('');
  expect(await root.sh(`HOME=/tmp fish -c 'complete -C "agentxd mib tr"'`)).toBe('translate');
  root.write(
    '/tmp/zsh',
    `autoload -U compinit && compinit -D && compadd() { print \${(P)2} }
    words=(agentxd mib '') CURRENT=3; $_comps[agentxd]`,
  );
  expect(await root.sh('zsh /tmp/zsh')).toMatch(/^translate check /);
});
