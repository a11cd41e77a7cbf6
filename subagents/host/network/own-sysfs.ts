import { openSync } from 'node:fs';
import type { HostFiles } from '../files.js';
import type { Host } from '../host.js';
import { findProgram } from './ip-command.js';

const MOUNT_TIMEOUT_MS = 5000;
/** It tells its number as /proc has it, and waits for the end of its input. */
const MOUNT_SCRIPT =
  'mount -n -t sysfs sysfs /sys && cd /sys && read pid rest </proc/self/stat && echo "$pid" && read rest';

/**
 * Whether /sys has the interfaces that /proc has. Two namespaces can have the same names, so one interface's count of
 * octets is compared too. Undefined while there has been no traffic to tell them apart by.
 */
export function showsOwnNetwork(files: HostFiles): boolean | undefined {
  const before = receivedOctets(files);
  const shown = new Set(files.list('/sys/class/net'));
  const names = [...before.keys()];
  const witness = names.find((name) => before.get(name)! > 0) ?? names[0];
  if (witness === undefined) return undefined;
  const count = files.number(`/sys/class/net/${witness}/statistics/rx_bytes`);
  const after = receivedOctets(files);
  if (names.some((name) => after.has(name) && !shown.has(name))) return false;
  if (!after.has(witness)) return undefined;
  if (count === undefined) return true;
  if (count < before.get(witness)! || count > after.get(witness)!) return false;
  return count > 0 || undefined;
}

function receivedOctets(files: HostFiles): Map<string, number> {
  const lines = (files.text('/proc/net/dev') ?? '').matchAll(/^ *([^ \n]+): *(\d+)/gm);
  return new Map(Array.from(lines, ([, name, octets]) => [name!, Number(octets)]));
}

/**
 * The path of a sysfs that shows our network, or undefined where we may not mount one. A child mounts it in a mount
 * namespace of its own and ends: nobody else ever sees it, and our descriptor keeps it alive.
 */
export async function mountOwnSysfs(host: Host): Promise<string | undefined> {
  const unshare = findProgram(host, 'unshare');
  if (!unshare) return undefined;
  try {
    const { spawn } = process.getBuiltinModule('node:child_process');
    const child = spawn(unshare, ['-m', '--propagation', 'private', '/bin/sh', '-c', MOUNT_SCRIPT], {
      cwd: '/',
      env: { PATH: '/usr/sbin:/sbin:/usr/bin:/bin' },
      stdio: ['pipe', 'pipe', 'ignore'],
      timeout: MOUNT_TIMEOUT_MS,
    });
    try {
      const pid = await new Promise((resolve, reject) => {
        child.on('error', reject).once('close', reject).stdout.once('data', resolve);
      });
      return `/proc/self/fd/${openSync(`/proc/${Number(String(pid))}/cwd`, 'r')}`;
    } finally {
      child.stdin.destroy();
    }
  } catch {
    return undefined;
  }
}
