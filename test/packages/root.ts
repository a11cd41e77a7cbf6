import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { freePort } from '../support/ports.js';
import { run, startProcess } from '../support/process.js';
import { runCommand, scratchFolder } from '../support/scratch.js';
import { snmpTools } from '../support/snmp-tools.js';

const env = { PATH: '/usr/sbin:/usr/bin', DEBIAN_FRONTEND: 'noninteractive' };
const PLUGIN = `import { defineSubagent } from 'agentxd';
const where: string = process.execPath;
export default defineSubagent({
  name: 'where',
  setup: (agent) => void agent.scalar({ oid: '.1.3.6.1.4.1.32473.1', type: 'OctetString' }, { get: () => Buffer.from(where) }),
});`;

/** The path of the package whose name ends so. */
export function built(ending: string, release: 'new' | 'old' = 'new') {
  const folder = join(inject('folder'), release);
  const [name, ...others] = readdirSync(folder).filter((file) => file.endsWith(ending));
  if (!name || others.length > 0) throw new Error(`not exactly one package ends in ${ending}`);
  return join(folder, name);
}

export const carryingDeb = () => built(process.arch === 'arm64' ? '_arm64.deb' : '_amd64.deb');

/** A minimal Debian with no Node, for one test. */
export async function debianRoot() {
  const path = join(scratchFolder(), 'root');
  const copy = 'cp -al "$0" "$1" && rm -r "$1/etc" "$1/var" && cp -a "$0/etc" "$0/var" "$1"';
  await runCommand(['sh', '-c', copy, join(inject('folder'), 'root'), path]);
  const enter = 'mount -t proc proc "$0/proc" && mount -rt sysfs sysfs "$0/sys" && exec chroot "$0" sh -ec "$1"';
  const inside = (script: string) => ['--mount', '--propagation', 'private', 'sh', '-c', enter, path, script];
  const attempt = (script: string) => run('unshare', inside(script), { env });
  function write(name: string, text: string, mode = 0o644) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), text, { mode });
  }
  async function sh(script: string) {
    const { code, stdout, stderr } = await attempt(script);
    if (code !== 0) throw new Error(`${script} ended with ${code}:\n${stdout}${stderr}`);
    return stdout.trim();
  }
  return {
    path,
    attempt,
    sh,
    write,
    has: (name: string) => existsSync(join(path, name)),
    read: (name: string) => readFileSync(join(path, name), 'utf8'),
    /** Puts a file into the root, and gives its path there. */
    bring(file: string) {
      linkSync(file, join(path, 'tmp', basename(file)));
      return `/tmp/${basename(file)}`;
    },
    /** Every path that bears the project's name, with links that lead nowhere. */
    leftovers: async () => (await sh('find /etc /usr /var -name "*agentx*" -prune | sort')).split('\n').filter(Boolean),
    /** Starts the daemon with a TypeScript plugin and a script, and tells what they serve and what runs them. */
    async serve({ program = 'agentxd', user = 'agentxd', script = '/bin/echo hello' } = {}) {
      const target = `127.0.0.1:${await freePort()}`;
      write('/srv/where.ts', PLUGIN);
      write('/srv/a.conf', `rocommunity public 127.0.0.1\nsubagent where /srv/where.ts\nextend a ${script}\n`);
      const start = `install -d -o ${user} -m 700 /var/lib/agentxd
        exec setpriv --reuid ${user} --regid $(id -g ${user}) --init-groups \
          '${program}' -C -c /srv/a.conf --persistentDir=/var/lib/agentxd ${target}`;
      const daemon = startProcess('unshare', inside(start), { env });
      onTestFinished(async () => void (await daemon.stop()));
      await daemon.waitForLog(/ready: /);
      await daemon.waitForLog(/the plugin is running/);
      const snmp = snmpTools(target, scratchFolder());
      return {
        name: readFileSync(`/proc/${daemon.pid}/comm`, 'utf8').trim(),
        foundByPidof: (await sh('pidof agentxd || true')).split(' ').includes(String(daemon.pid)),
        node: readlinkSync(`/proc/${daemon.pid}/exe`).replace(path, ''),
        plugin: await snmp.value('.1.3.6.1.4.1.32473.1.0'),
        script: await snmp.value('.1.3.6.1.4.1.8072.1.3.2.3.1.1.1.97'),
        hasHostMibs: (await snmp.walk('.1.3.6.1.2.1.25.2.3.1.3')).stdout.includes('Physical memory'),
        engineId: await snmp.value('.1.3.6.1.6.3.10.2.1.1.0'),
        boots: await snmp.value('.1.3.6.1.6.3.10.2.1.2.0'),
        exit: await daemon.stop(),
      };
    },
  };
}

export const servedBy = (node: string) => ({
  name: 'agentxd',
  node,
  plugin: `STRING: "${node}"`,
  script: 'STRING: "hello"',
  hasHostMibs: true,
  exit: 0,
});
export const CARRIED_NODE = '/usr/lib/agentxd/node/bin/node';
