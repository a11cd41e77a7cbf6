import { spawnSync } from 'node:child_process';
import { run, startProcess } from './process.js';
import { lacks, lacksProgram } from './requirements.js';

const UNSHARE = ['--map-root-user', '--net', '--mount'];
const MOUNT_SYS = 'mount -t sysfs sysfs /sys';

export const lacksNetworkNamespace = () =>
  lacksProgram('ip', 'iproute2') ||
  lacks(spawnSync('unshare', [...UNSHARE, 'sh', '-c', MOUNT_SYS]).status === 0, 'allow network and mount namespaces');

/** A network of its own, with a /sys that shows it and with loopback up. The caller closes it. */
export async function openNetworkNamespace() {
  // It lasts while `cat` waits on its pipe, so it also goes when the tests are killed.
  const holder = startProcess('unshare', [...UNSHARE, 'sh', '-ec', `${MOUNT_SYS}; echo open; exec cat`], {
    stdio: 'pipe',
  });
  await holder.waitForLog(/open/);
  const wrapper = ['nsenter', `--target=${holder.pid}`, '--user', '--net', '--mount', '--preserve-credentials'];
  const shell = async (script: string) => {
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
    const { code, stdout, stderr } = await run(wrapper[0], [...wrapper.slice(1), 'sh', '-ec', script], { env });
    if (code !== 0) throw new Error(`${script}\n${stderr}`);
    return stdout;
  };
  await shell('ip link set lo up');
  return { wrapper, shell, close: () => holder.stop() };
}
