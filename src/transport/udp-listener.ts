import type { RemoteInfo, Socket } from 'node:dgram';
import { networkInterfaces } from 'node:os';
import type { RepeatFilter } from '../log/repeat-filter.js';
import { errorMessage } from '../util/errors.js';
import { formatAddress, type IpAddress, isWildcard } from './address.js';
import { ListenError } from './listen-error.js';
import type { MessageHandler } from './peer.js';
import { bindUdp, sendHeldReplies, UdpPeer } from './udp-socket.js';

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
  fd: number | undefined,
  onMessage: MessageHandler,
  problems: RepeatFilter,
): Promise<Listener> {
  try {
    if (!isWildcard(address)) {
      const socket = serve(await bindUdp(address, { fd }), onMessage);
      return { close: () => closeSocket(socket) };
    }
    // A shared socket would bind beside those of another agentxd, so one that is not shared tries the port first.
    if (fd === undefined) await closeSocket(await bindUdp(address));
    const listener = new WildcardListener(address, await bindUdp(address, { shared: true, fd }), onMessage, problems);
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
    const socket = added.length === 1 && this.sockets.get(added[0]!);
    this.onMessage(message, new UdpPeer(socket || this.wildcard, remote));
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
      const hosts = hostAddresses(this.address.family);
      if (hosts.length > MAX_ADDRESS_SOCKETS) this.warn(`the host has over ${MAX_ADDRESS_SOCKETS} addresses`);
      return new Set(hosts.slice(0, MAX_ADDRESS_SOCKETS));
    } catch (error) {
      this.warn(`cannot list the host's addresses: ${errorMessage(error)}`);
      return new Set(this.sockets.keys());
    }
  }

  private async add(host: string): Promise<void> {
    const address = { ...this.address, host };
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

function serve(socket: Socket, onMessage: MessageHandler): Socket {
  return socket.on('message', (message, remote) => onMessage(message, new UdpPeer(socket, remote)));
}

function closeSocket(socket: Socket): Promise<void> {
  sendHeldReplies();
  return new Promise((resolve) => socket.close(resolve));
}
