import type { Cached } from '../cached.js';
import { fields } from '../files.js';
import type { Host } from '../host.js';
import { type InetAddress, type IpVersion, ipv4OfWord, octetsOfWords } from './inet.js';
import { ownerFinder } from './socket-owners.js';
import type { Items } from './tables.js';

const ENDPOINT = /^(?:[\dA-F]{8}|[\dA-F]{32}):[\dA-F]{4}$/;

type Protocol = 'tcp' | 'udp';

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

interface SocketList {
  readonly readAt: number;
  readonly lines: Iterable<string>;
}

/** However few sockets there are, the kernel goes through its whole hash table for a list. So tables share a short one. */
function socketLists(host: Host): Readonly<Record<Protocol, Record<IpVersion, Cached<SocketList>>>> {
  const list = (name: string): Cached<SocketList> =>
    host.cached(() => ({ readAt: performance.now(), lines: host.files.lines(`/proc/net/${name}`) }));
  return { tcp: { ipv4: list('tcp'), ipv6: list('tcp6') }, udp: { ipv4: list('udp'), ipv6: list('udp6') } };
}

export function socketsOf(
  host: Host,
  protocol: Protocol,
  versions: readonly IpVersion[] = ['ipv4', 'ipv6'],
  /** Of a long list, only the sockets at its head that are in this state. */
  headState?: number,
): Items<Socket> {
  const lists = host.shared(socketLists)[protocol];
  let lifeMs = Infinity;
  function* read(): Generator<Socket> {
    lifeMs = Infinity;
    for (const version of versions) {
      const list = lists[version]();
      const isLong = !Array.isArray(list.lines);
      if (isLong) lists[version].forget();
      else lifeMs = Math.min(lifeMs, lists[version].remainingMs());
      yield* parseSockets(host, version, list, isLong ? headState : undefined);
    }
  }
  // As when they were taken, or a long list would use up the time of its own rows by being read.
  return Object.assign(read, { remainingMs: () => lifeMs });
}

function* parseSockets(host: Host, version: IpVersion, list: SocketList, onlyState?: number): Generator<Socket> {
  const ownerOf = ownerFinder(host, list.readAt);
  const toAddress = version === 'ipv4' ? ipv4OfWord : octetsOfWords;
  for (const line of list.lines) {
    const [, local = '', remote = '', state = '', , , , , , inodeText] = fields(line);
    const inode = Number(inodeText);
    if (!ENDPOINT.test(local) || !ENDPOINT.test(remote) || Number.isNaN(inode)) continue;
    if (onlyState !== undefined && parseInt(state, 16) !== onlyState) break;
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
