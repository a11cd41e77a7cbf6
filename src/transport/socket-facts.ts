import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';

const SS_TIMEOUT_MS = 5000;
const MAX_OUTPUT_BYTES = 64 * 2 ** 20;

/** What a socket unit has done to a socket, beyond giving it an address. */
export interface SocketFacts {
  /** BindToDevice= */
  readonly device?: string;
  /** An IPv6 wildcard that takes IPv4 too. */
  readonly isDualStack?: boolean;
  /** Whether IPAddressAllow= or IPAddressDeny= may apply to it. Undefined when that cannot be told. */
  readonly isFiltered?: boolean;
}

/** Of the listening IP sockets in this network namespace. The kernel tells them only over netlink, so ss(8) asks. */
export async function socketFactsByInode(): Promise<Map<string, SocketFacts>> {
  const env = { PATH: `${process.env.PATH || '/usr/bin:/bin'}:/usr/sbin:/sbin` };
  const [{ stdout }, cgroups] = await Promise.all([
    promisify(execFile)('ss', ['-lnetu'], { env, timeout: SS_TIMEOUT_MS, maxBuffer: MAX_OUTPUT_BYTES }),
    readFile('/proc/self/cgroup', 'utf8'),
  ]).catch(() => [{ stdout: '' }, ''] as const);
  const ownCgroup = /^0::(.*)$/m.exec(cgroups)?.[1];
  const facts = new Map<string, SocketFacts>();
  for (const line of stdout.split('\n')) {
    const [, local = '', inode] = /^(?:\S+ +){4}(\S+) .* ino:(\d+) /.exec(line) ?? [];
    if (!inode) continue;
    facts.set(inode, {
      device: /%([^:\]]+)\]?:\d+$/.exec(local)?.[1],
      isDualStack: line.includes(' v6only:0'),
      isFiltered: isFiltered(/ cgroup:(\S+)/.exec(line)?.[1], ownCgroup),
    });
  }
  return facts;
}

/**
 * The filter belongs to the version 2 cgroup that the socket was made in. systemd makes it in that of the socket unit
 * when there is something to apply, and otherwise in its own.
 */
function isFiltered(cgroup: string | undefined, ownCgroup: string | undefined): boolean | undefined {
  if (ownCgroup === undefined || cgroup === ownCgroup || cgroup?.endsWith('/init.scope')) return false;
  return cgroup?.endsWith('.socket') || undefined;
}
