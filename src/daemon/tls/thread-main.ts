/** The entry of the thread that listens for TLS, and encrypts and decrypts. It judges nobody. */

import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { parentPort } from 'node:worker_threads';
import { loggerFrom } from '../../log/logger.js';
import type { Address } from '../../transport/address.js';
import type { ListenError } from '../../transport/listen-error.js';
import { listenStream, type StreamServer } from '../../transport/stream-server.js';
import { LocalTerminator, type Settings } from '../../transport/tls/terminator.js';
import { failureOf } from './failure.js';
import type { Order, Report } from './messages.js';
import { type Piece, type RemoteSocket, SharedSockets } from './shared-sockets.js';

const MAX_UNANNOUNCED = 512;

const post = (message: Report | Piece): void => parentPort!.postMessage(message);
const log = loggerFrom((_, message) => post({ kind: 'warning', message }));
const sockets = new SharedSockets(post);
const terminator = new LocalTerminator();
const servers = new Map<number, StreamServer>();
/** The master hears of one connection in a turn, as if it had accepted them itself. It has been told of the first. */
const backlog: [Socket, listener: number][] = [];
const announced = new Map<number, Socket>();
let settings: Settings | undefined;
let lastId = 0;

parentPort!.on('message', (order: Order | Piece) => {
  if (Array.isArray(order)) return sockets.receive(order);
  switch (order.kind) {
    case 'listen':
      return void listen(order.id, order.address);
    case 'unlisten':
      void servers.get(order.id)?.close();
      servers.delete(order.id);
      return post({ kind: 'done', id: order.id });
    case 'next':
      backlog.shift();
      return announce();
    case 'start':
      settings = order.settings ?? settings;
      start(order.id, order.wire === undefined ? announced.get(order.id) : asDuplex(sockets.borrow(order.wire)));
      return post({ kind: 'taken' });
  }
});

async function listen(id: number, address: Address): Promise<void> {
  const accept = (socket: Socket): void => {
    if (backlog.length > MAX_UNANNOUNCED) socket.destroy();
    else if (backlog.push([socket, id]) === 1) announce();
  };
  try {
    servers.set(id, await listenStream(address, { log }, accept));
    post({ kind: 'done', id });
  } catch (error) {
    const { cause } = error as ListenError;
    post({ kind: 'done', id, error: failureOf(cause) });
  }
}

function announce(): void {
  while (backlog[0]?.[0].destroyed) backlog.shift();
  if (!backlog[0]) return;
  const [socket, listener] = backlog[0];
  const id = ++lastId;
  post({ kind: 'accepted', id, listener, remoteAddress: socket.remoteAddress, remotePort: socket.remotePort });
  announced.set(id, socket);
  sockets.show(id, socket);
  socket.once('close', () => announced.delete(id));
  socket.once('readable', () => post({ kind: 'readable', id, bytes: socket.readableLength }));
}

function start(id: number, wire: Duplex | undefined): void {
  if (!wire || wire.destroyed) return;
  // The TLS socket copies this, and so ends when the peer leaves in the middle of the handshake.
  wire.allowHalfOpen = false;
  terminator.start(wire, settings!, {
    secured(socket, facts) {
      wire.allowHalfOpen = true;
      post({ kind: 'secured', id, facts });
      sockets.lend(id, socket);
    },
    failed: (reason) => post({ kind: 'failed', id, reason }),
  });
}

function asDuplex(socket: RemoteSocket): Duplex {
  const wire = new Duplex({
    read: () => socket.resume(),
    write(chunk: Buffer, _, done) {
      socket.write(chunk);
      if (socket.writableNeedDrain) socket.once('drain', done);
      else done();
    },
    // It is over only when the master has sent everything and closed.
    final: () => socket.end(),
  });
  socket.on('data', (chunk: Buffer) => wire.push(chunk) || socket.pause());
  socket.on('end', () => wire.push(null)).on('close', () => wire.destroy());
  return wire.on('error', () => {}).on('close', () => socket.destroy());
}
