import { createSocket, type RemoteInfo, type Socket, type SocketOptions } from 'node:dgram';
import { errorCode } from '../util/errors.js';
import type { IpAddress } from './address.js';
import { bindSocket, bindToDevice, cannotTie } from './bind-to-device.js';
import type { Peer } from './peer.js';

/** 65,535 less the headers of IPv4 and UDP. */
export const MAX_DATAGRAM_BYTES = 65_507;
const MAX_UNSENT_BYTES = 4 * 1024 * 1024;
/** Room for a burst from many pollers. The kernel lowers it to net.core.rmem_max. */
const RECEIVE_BUFFER_BYTES = 2 * 1024 * 1024;

export interface BindOptions {
  /** Lets a wildcard socket and those of single addresses have the same port. */
  readonly shared?: boolean;
  /** A bound socket from systemd, to use instead of binding. */
  readonly fd?: number;
}

export async function bindUdp(local: IpAddress, { shared, fd }: BindOptions = {}): Promise<Socket> {
  const device = fd === undefined ? local.device : undefined;
  // Only an IPv6 socket can be tied to a device. Bound to an IPv4-mapped address, it carries IPv4 and nothing else.
  const family = device ? 6 : local.family;
  // Every address here is numeric already, and the default look-up would put off each send to a later tick.
  const lookup: SocketOptions['lookup'] = (address, _options, found) =>
    found(null, device && !address.includes(':') ? `::ffff:${address}` : address, family);
  const socket = createSocket({
    type: `udp${family}`,
    reuseAddr: shared,
    ipv6Only: local.family === 6,
    recvBufferSize: RECEIVE_BUFFER_BYTES,
    lookup,
  });
  try {
    if (device) await bindToDevice(socket, device);
    // A zone would move the socket to its own interface.
    await bindSocket(socket, { address: device ? local.host.split('%')[0]! : local.host, port: local.port, fd });
  } catch (error) {
    socket.close();
    // With net.ipv6.bindv6only set, Node has no way to let an IPv6 socket carry IPv4.
    throw family !== local.family && errorCode(error) === 'EINVAL' ? cannotTie() : error;
  }
  // An error on a bound socket concerns one datagram, which UDP is free to lose.
  return socket.on('error', () => {});
}

/**
 * The first reply of a turn of the event loop leaves at once, and the others together at its end. Sending each as it
 * is ready would wake a busy manager once for every reply, which costs more than making it.
 */
let held: [UdpPeer, Uint8Array][] | undefined;
/** Waiting for the end of a turn costs too. After this many lone replies, only one in as many looks out for company. */
const LONE_REPLIES = 16;
let loneReplies = LONE_REPLIES;

export function sendHeldReplies(): void {
  const replies = held ?? [];
  held = undefined;
  if (replies.length > 0) loneReplies = 0;
  for (const [peer, message] of replies) peer.send(message);
}

export class UdpPeer implements Peer {
  readonly transport = 'udp';
  readonly maxMessageSize = MAX_DATAGRAM_BYTES;
  readonly address: string;
  readonly port: number;

  constructor(
    private readonly socket: Socket,
    private readonly remote: RemoteInfo,
  ) {
    this.address = remote.family === 'IPv4' ? remote.address : plainAddress(remote.address);
    this.port = remote.port;
  }

  reply(message: Uint8Array): void {
    if (held) {
      held.push([this, message]);
      return;
    }
    this.send(message);
    if (++loneReplies > LONE_REPLIES && loneReplies % LONE_REPLIES !== 0) return;
    held = [];
    setImmediate(sendHeldReplies);
  }

  send(message: Uint8Array): void {
    try {
      if (this.socket.getSendQueueSize() < MAX_UNSENT_BYTES) this.socket.send(message, this.port, this.remote.address);
    } catch {
      // The socket has closed since, or the request claimed to come from port 0.
    }
  }
}

/** Without a zone or the IPv4-mapped prefix: the form that access rules are written in. */
export function plainAddress(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)|%.*$/g, '');
}
