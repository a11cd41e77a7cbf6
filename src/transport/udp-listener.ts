import type { RemoteInfo, Socket } from 'node:dgram';
import { isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { RepeatFilter } from '../log/repeat-filter.js';
import { errorMessage } from '../util/errors.js';
import type { InheritedSocket } from './activation.js';
import { formatAddress, type IpAddress, isWildcard } from './address.js';
import { ListenError } from './listen-error.js';
import type { MessageHandler } from './peer.js';
import { bindUdp, plainAddress, sendHeldReplies, UdpPeer } from './udp-socket.js';

const SCAN_INTERVAL_MS = 5000;
/** A scan may take this share of the time at most, however many interfaces or broadcasts there are. */
const SCAN_TIME_SHARE = 1 / 100;
const MAX_ADDRESS_SOCKETS = 1024;
/** No interface lists them, but SUSE and Debian give them to the host's own name. */
const LOOPBACK_ALIASES = ['127.0.0.2', '127.0.1.1'];

export interface Listener {
  close(): Promise<void>;
}

export async function listenUdp(
  address: IpAddress,
  inherited: InheritedSocket | undefined,
  onMessage: MessageHandler,
  problems: RepeatFilter,
): Promise<Listener> {
  const fd = inherited?.fd;
  const families = inherited?.isDualStack ? ([4, 6] as const) : [address.family];
  // A socket of our own beside systemd's would take requests that the unit's filter keeps out.
  const mayAddSockets = !inherited || inherited.isFiltered === false;
  try {
    if (!isWildcard(address) || !mayAddSockets) {
      if (isWildcard(address) && (inherited?.isForeign || families.some(hasSeveralAddresses))) {
        problems.warn(
          `replies on ${formatAddress(address)} may leave from the wrong address; give each address a ListenDatagram= line in the socket unit`,
        );
      }
      const socket = serve(await bindUdp(address, { fd }), onMessage);
      return { close: () => closeSocket(socket) };
    }
    // A shared socket would bind beside those of another agentxd, so one that is not shared tries the port first.
    if (fd === undefined) await closeSocket(await bindUdp(address));
    const wildcard = await bindUdp(address, { shared: true, fd });
    const listener = new WildcardListener(address, families, wildcard, onMessage, problems);
    await listener.scan();
    return listener;
  } catch (error) {
    throw new ListenError(address, error);
  }
}

/**
 * Node cannot tell which address a datagram was sent to, and a reply from another one is dropped by firewalls and by
 * connected sockets. So each of the host's addresses gets its own socket, and the wildcard socket takes what is left.
 */
class WildcardListener implements Listener {
  private readonly sockets = new Map<string, Socket>();
  private readonly timer = setInterval(() => void this.scanIfDue(), SCAN_INTERVAL_MS).unref();
  private scanning: Promise<readonly string[]> | undefined;
  private nextScanAt = 0;

  constructor(
    private readonly address: IpAddress,
    private readonly families: readonly (4 | 6)[],
    private readonly wildcard: Socket,
    private readonly onMessage: MessageHandler,
    private readonly problems: RepeatFilter,
  ) {
    wildcard.on('message', (message, remote) => void this.takeStray(message, remote));
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.wildcard.removeAllListeners('message');
    await this.scanning;
    await Promise.all([this.wildcard, ...this.sockets.values()].map(closeSocket));
  }

  /** Follows the host's addresses, and gives those that are new. */
  async scan(): Promise<readonly string[]> {
    try {
      return await (this.scanning ??= this.converge());
    } finally {
      this.scanning = undefined;
    }
  }

  private async scanIfDue(): Promise<readonly string[]> {
    if (this.scanning) return this.scanning;
    const start = performance.now();
    if (start < this.nextScanAt) return [];
    const scan = this.scan();
    this.nextScanAt = start + (performance.now() - start) / SCAN_TIME_SHARE;
    return scan;
  }

  /** A datagram here is a broadcast or is for an address that is new. If just one is new, it was most likely that. */
  private async takeStray(message: Buffer, remote: RemoteInfo): Promise<void> {
    const added = await this.scanIfDue();
    const address = plainAddress(remote.address);
    const [host, another] = added.filter((one) => isIPv4(one) === isIPv4(address));
    const socket = host && !another && this.sockets.get(host);
    if (!socket) return this.onMessage(message, new UdpPeer(this.wildcard, remote));
    this.onMessage(message, new UdpPeer(socket, isIPv4(address) ? { ...remote, address } : remote));
  }

  private async converge(): Promise<string[]> {
    const hosts = this.listHosts();
    for (const [host, socket] of this.sockets) {
      if (hosts.has(host)) continue;
      this.sockets.delete(host);
      socket.close();
    }
    const missing = [...hosts].filter((host) => !this.sockets.has(host));
    await Promise.all(missing.map((host) => this.add(host)));
    return missing.filter((host) => this.sockets.has(host));
  }

  private listHosts(): Set<string> {
    try {
      const { device } = this.address;
      const isInReach = (host: string): boolean => !device || !host.includes('%') || host.endsWith(`%${device}`);
      const hosts = this.families.flatMap(hostAddresses).filter(isInReach);
      if (hosts.length > MAX_ADDRESS_SOCKETS) this.warn(`the host has over ${MAX_ADDRESS_SOCKETS} addresses`);
      return new Set(hosts.slice(0, MAX_ADDRESS_SOCKETS));
    } catch (error) {
      this.warn(`cannot list the host's addresses: ${errorMessage(error)}`);
      return new Set(this.sockets.keys());
    }
  }

  private async add(host: string): Promise<void> {
    const address: IpAddress = { ...this.address, host, family: isIPv4(host) ? 4 : 6 };
    try {
      this.sockets.set(host, serve(await bindUdp(address, { shared: true }), this.onMessage));
    } catch (cause) {
      // A new IPv6 address cannot be bound until it is known to be unique, so absence is left to the next scan.
      const error = new ListenError(address, cause);
      if (!error.isAbsent) this.warn(error.message, error.code);
    }
  }

  private warn(reason: string, cause = reason): void {
    this.problems.warn(`replies on ${formatAddress(this.address)} may leave from the wrong address: ${reason}`, cause);
  }
}

function hostAddresses(family: 4 | 6): string[] {
  const hosts = Object.entries(networkInterfaces()).flatMap(([name, entries = []]) =>
    entries
      .filter((entry) => entry.family === `IPv${family}`)
      .map(({ address, scopeid }) => (scopeid ? `${address}%${name}` : address)),
  );
  return hosts.includes('127.0.0.1') ? [...LOOPBACK_ALIASES, ...hosts] : hosts;
}

function hasSeveralAddresses(family: 4 | 6): boolean {
  try {
    return hostAddresses(family).filter((host) => !/^127\.|^::1$|%/.test(host)).length > 1;
  } catch {
    return true;
  }
}

function serve(socket: Socket, onMessage: MessageHandler): Socket {
  return socket.on('message', (message, remote) => onMessage(message, new UdpPeer(socket, remote)));
}

function closeSocket(socket: Socket): Promise<void> {
  sendHeldReplies();
  return new Promise((resolve) => socket.close(resolve));
}
