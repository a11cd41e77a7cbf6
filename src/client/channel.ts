import type { Socket as UdpSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import type { Address, IpAddress } from '../transport/address.js';
import { resolveHost } from '../transport/resolve-host.js';
import { messageLength, STREAM_LIMITS } from '../transport/stream-connections.js';
import type { ClientCounter } from '../transport/tls/options.js';
import { bindUdp, MAX_DATAGRAM_BYTES } from '../transport/udp-socket.js';
import type { SessionSettings, Source } from './settings.js';

const CONNECT_TIMEOUT_MS = 10_000;
const LOOKUP_LIFETIME_SECONDS = 60;

export interface ChannelListener {
  received(message: Uint8Array): void;
  /** The connection has ended, and answers that were due on it will not come. */
  lost(cause: Error): void;
  readonly countTls?: (counter: ClientCounter) => void;
}

export type Route = Pick<SessionSettings, 'address' | 'source' | 'tls'>;

/** An open way to one peer. While it is idle, it does not keep the process alive. */
export interface Channel {
  /** Calls `done` when the kernel has the message, or has refused it. */
  send(message: Uint8Array, done: (error?: Error | null) => void): void;
  close(): void;
}

export function maxMessageSize({ transport }: Address): number {
  return transport === 'udp' ? MAX_DATAGRAM_BYTES : STREAM_LIMITS.messageBytes;
}

export function openChannel(
  route: Route,
  listener: ChannelListener,
  signal: AbortSignal | undefined,
): Promise<Channel> {
  const { address, source } = route;
  return address.transport === 'udp' ? openDatagrams(address, source, listener) : openStream(route, listener, signal);
}

/**
 * An agent with several addresses may answer from any of them, so the socket is not connected. The exception is one on a
 * chosen port, which other sessions may share: only connecting brings each its own answers.
 */
async function openDatagrams(
  named: IpAddress,
  source: Source | undefined,
  listener: ChannelListener,
): Promise<Channel> {
  let { host } = await resolveHost(named);
  // The first use of `performance` would load nine of Node's modules.
  let lookedUpAt = process.uptime();
  const socket = await bindSource(named, source);
  const isConnected = Boolean(source?.port);
  if (isConnected) await connectDatagrams(socket, host, named.port);
  socket.unref().on('message', (message) => listener.received(message));

  /** Follows a name that moves. Meanwhile, and if the look-up fails, the old address serves. */
  const refresh = (): void => {
    lookedUpAt = process.uptime();
    resolveHost(named).then(
      (found) => (host = found.host),
      () => {},
    );
  };
  return {
    send(message, done) {
      if (!isConnected && process.uptime() - lookedUpAt > LOOKUP_LIFETIME_SECONDS) refresh();
      if (isConnected) socket.send(message, done);
      else socket.send(message, named.port, host, done);
    },
    close: () => void socket.close(),
  };
}

async function bindSource(peer: IpAddress, source: Source | undefined): Promise<UdpSocket> {
  const any: IpAddress = { ...peer, host: peer.family === 4 ? '0.0.0.0' : '::', port: 0 };
  const local = source ? await resolveHost({ ...any, ...source }) : any;
  return bindUdp(local, { shared: local.port !== 0 });
}

async function connectDatagrams(socket: UdpSocket, host: string, port: number): Promise<void> {
  try {
    await Promise.all([once(socket, 'connect'), socket.connect(port, host)]);
  } catch (error) {
    socket.close();
    throw error;
  }
}

async function openStream(
  { address, source, tls }: Route,
  listener: ChannelListener,
  signal: AbortSignal | undefined,
): Promise<Channel> {
  const open = (): Promise<Socket> => connectTo(address, source, signal);
  const secured =
    address.transport === 'tcp' && address.tls
      ? await (await import('./tls-channel.js')).openTls(open, address.host, tls, signal, listener.countTls)
      : undefined;
  const socket = secured?.socket ?? (await open());
  let cause = new Error('the other side closed the connection');
  socket.on('error', (error) => (cause = error)).on('close', () => listener.lost(secured?.explain(cause) ?? cause));
  readMessages(socket.unref(), listener);
  return {
    send(message, done) {
      if (socket.writableLength > STREAM_LIMITS.unsentBytes) socket.destroy(new Error('the other side does not read'));
      socket.write(message, (error) => done(error && (socket.errored ?? error)));
    },
    close: secured?.close ?? (() => void socket.destroy()),
  };
}

/** Both ends of a connection, with IP addresses for their host names. */
export async function resolveEnds(
  address: Address,
  source: Source | undefined,
): Promise<{ local: Source | undefined; target: Address }> {
  const local = source && address.transport !== 'unix' ? await resolveHost({ ...address, ...source }) : undefined;
  return { local, target: await resolveHost(address) };
}

async function connectTo(
  address: Address,
  source: Source | undefined,
  signal: AbortSignal | undefined,
): Promise<Socket> {
  const { local, target } = await resolveEnds(address, source);
  const socket = connect({
    ...(target.transport === 'unix' ? { path: target.path } : { host: target.host, port: target.port }),
    localAddress: local?.host,
    localPort: local?.port,
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: 60_000,
  });
  const timer = setTimeout(() => socket.destroy(new Error('the connection timed out')), CONNECT_TIMEOUT_MS);
  try {
    await once(socket, 'connect', { signal });
    return socket;
  } catch (error) {
    socket.on('error', () => {}).destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** RFC 3430 §2.1 */
function readMessages(socket: Socket, listener: ChannelListener): void {
  let input: Buffer = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    input = input.length === 0 ? chunk : Buffer.concat([input, chunk]);
    for (let length = messageLength(input); length !== 'incomplete'; length = messageLength(input)) {
      if (length === 'malformed' || length > STREAM_LIMITS.messageBytes) {
        return void socket.destroy(new Error('what the other side sent is not SNMP, or is too long'));
      }
      if (length > input.length) return;
      listener.received(input.subarray(0, length));
      input = input.subarray(length);
    }
  });
}
