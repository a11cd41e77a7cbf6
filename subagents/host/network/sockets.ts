import { fields, type HostFiles } from '../files.js';
import type { Host } from '../host.js';
import { Slice } from '../slices.js';
import { type InetAddress, type IpVersion, ipv4OfWord, octetsOfWords } from './inet.js';

const ENDPOINT = /^(?:[\dA-F]{8}|[\dA-F]{32}):[\dA-F]{4}$/;

export interface Socket {
  readonly version: IpVersion;
  readonly localAddress: InetAddress;
  readonly localPort: number;
  readonly remoteAddress: InetAddress;
  readonly remotePort: number;
  /** The kernel's number. */
  readonly state: number;
  /** 0 for one that no process holds any more. */
  readonly inode: number;
  /** The ID of a process that holds it, or 0 if none can be seen. */
  readonly owner: number | (() => number | Promise<number>);
}

type Owners = ReadonlyMap<number, number>;

/** The processes are searched only if an owner is asked for, and then once for all of these sockets. */
export function* readSockets(
  host: Host,
  protocol: 'tcp' | 'udp',
  versions: readonly IpVersion[] = ['ipv4', 'ipv6'],
): Generator<Socket> {
  let search: Promise<Owners> | undefined;
  let owners: Owners | undefined;
  const ownerOf = (inode: number): number | Promise<number> => {
    if (owners) return owners.get(inode) ?? 0;
    return (search ??= host.shared(socketOwners)()).then((found) => (owners = found).get(inode) ?? 0);
  };
  for (const version of versions) {
    const toAddress = version === 'ipv4' ? ipv4OfWord : octetsOfWords;
    for (const line of host.files.lines(`/proc/net/${protocol}${version === 'ipv4' ? '' : 6}`)) {
      const [, local = '', remote = '', state = '', , , , , , inodeText] = fields(line);
      const inode = Number(inodeText);
      if (!ENDPOINT.test(local) || !ENDPOINT.test(remote) || Number.isNaN(inode)) continue;
      yield {
        version,
        localAddress: toAddress(local.slice(0, -5)),
        localPort: parseInt(local.slice(-4), 16),
        remoteAddress: toAddress(remote.slice(0, -5)),
        remotePort: parseInt(remote.slice(-4), 16),
        state: parseInt(state, 16),
        inode,
        owner: inode && ownerOf.bind(undefined, inode),
      };
    }
  }
}

function socketOwners(host: Host): () => Promise<Owners> {
  // Only root may look into other users' processes, so a refusal is no failure.
  return host.cached(() => findOwners(host.files.quiet()));
}

async function findOwners(files: HostFiles): Promise<Owners> {
  const owners = new Map<number, number>();
  const slice = new Slice();
  for (const pid of files.entries('/proc')) {
    if (slice.isOver) await slice.giveWay();
    if (!/^\d+$/.test(pid)) continue;
    for (const descriptor of files.entries(`/proc/${pid}/fd`)) {
      if (slice.isOver) await slice.giveWay();
      const inode = Number(/^socket:\[(\d+)\]$/.exec(files.link(`/proc/${pid}/fd/${descriptor}`) ?? '')?.[1]);
      if (inode && !owners.has(inode)) owners.set(inode, Number(pid));
    }
  }
  return owners;
}
