import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { childEnvironment } from '../os/child-environment.js';

const TIMEOUT_MS = 5000;
const MAX_OUTPUT_BYTES = 64 * 2 ** 20;
/** The settings by which a unit or its slices keep packets from a socket. IPAddressAllow= only makes exceptions. */
const FILTERS = 'IPAddressDeny,IPIngressFilterPath,IPEgressFilterPath,RestrictNetworkInterfaces,BPFProgram,NFTSet';

/** What a socket unit has done to a socket, beyond giving it an address. */
export interface SocketFacts {
  /** BindToDevice= */
  readonly device?: string;
  /** An IPv6 wildcard that takes IPv4 too. */
  readonly isDualStack?: boolean;
  /** Whether IPAddressDeny= or the like applies to it. Undefined when that cannot be told. */
  readonly isFiltered?: boolean;
}

/** Of the listening IP sockets with these inodes. The kernel tells them only over netlink, so ss(8) asks. */
export async function socketFactsByInode(inodes: readonly string[]): Promise<Map<string, SocketFacts>> {
  const facts = new Map<string, SocketFacts>();
  for (const line of (await outputOf('ss', ['-lnetu'])).split('\n')) {
    const [, local = '', inode] = /^(?:\S+ +){4}(\S+) .* ino:(\d+) /.exec(line) ?? [];
    if (!inode || !inodes.includes(inode)) continue;
    facts.set(inode, {
      device: /%([^:\]]+)\]?:\d+$/.exec(local)?.[1],
      isDualStack: line.includes(' v6only:0'),
      isFiltered: await isFiltered(/ cgroup:(\S+)/.exec(line)?.[1]),
    });
  }
  return facts;
}

/** A filter belongs to the version 2 cgroup that the socket was made in. systemd's own has none. */
async function isFiltered(cgroup: string | undefined): Promise<boolean | undefined> {
  const own = /^0::(.*)$/m.exec(await readFile('/proc/self/cgroup', 'utf8').catch(() => ''))?.[1];
  if (own === undefined || cgroup === own || cgroup?.endsWith('/init.scope')) return false;
  if (!cgroup?.endsWith('.socket')) return undefined;
  // A user's manager has the part of the path below its own service.
  const units = ['-.slice', ...cgroup.replace(/^(.*\.service)?\//, '').split('/')];
  const manager = process.env.MANAGERPID && process.env.MANAGERPID !== '1' ? '--user' : '--system';
  const settings = await outputOf('systemctl', [manager, 'show', `--property=LoadState,${FILTERS}`, '--', ...units]);
  if (settings.match(/^LoadState=loaded$/gm)?.length !== units.length) return undefined;
  // An empty list of interfaces to keep out shows as "~".
  return /^(?!LoadState=)\w+=~?[^~\n]/m.test(settings);
}

/** Empty when the program is missing or fails. */
async function outputOf(program: string, args: readonly string[]): Promise<string> {
  const env = { ...childEnvironment(), PATH: `${process.env.PATH || '/usr/bin:/bin'}:/usr/sbin:/sbin` };
  try {
    return (await promisify(execFile)(program, args, { env, timeout: TIMEOUT_MS, maxBuffer: MAX_OUTPUT_BYTES })).stdout;
  } catch {
    return '';
  }
}
