import { fields } from '../files.js';
import type { Host } from '../host.js';
import { type InetAddress, type IpVersion, ipv4OfWord, octetsOfWords } from './inet.js';
import { ownerFinder } from './socket-owners.js';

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

export function* readSockets(
  host: Host,
  protocol: 'tcp' | 'udp',
  versions: readonly IpVersion[] = ['ipv4', 'ipv6'],
  /** Of a long file, only the sockets at its head that are in this state. */
  headState?: number,
): Generator<Socket> {
  const ownerOf = ownerFinder(host);
  for (const version of versions) {
    const toAddress = version === 'ipv4' ? ipv4OfWord : octetsOfWords;
    const lines = host.files.lines(`/proc/net/${protocol}${version === 'ipv4' ? '' : 6}`);
    const stopsEarly = headState !== undefined && !Array.isArray(lines);
    for (const line of lines) {
      const [, local = '', remote = '', state = '', , , , , , inodeText] = fields(line);
      const inode = Number(inodeText);
      if (!ENDPOINT.test(local) || !ENDPOINT.test(remote) || Number.isNaN(inode)) continue;
      if (stopsEarly && parseInt(state, 16) !== headState) break;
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
