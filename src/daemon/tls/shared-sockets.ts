import { EventEmitter } from 'node:events';
import type { StreamSocket } from '../../transport/peer.js';
import { copyOf } from '../threads/port-stream.js';

/** A number says how much has been taken, which makes room in the window. */
type Signal = ArrayBuffer | number | 'end' | 'close';
export type Caller = Pick<StreamSocket, 'remoteAddress' | 'remotePort'>;
export type Piece = [id: number, signal: Signal];

/** For each direction. Each report wakes the other thread, so there is one for half a window. */
const WINDOW_BYTES = 64 * 1024;
/** What a piece that was read counts for at least, so that one turn gets few of them. */
const LEAST_BYTES = WINDOW_BYTES / 32;

/** Lets each of two threads use sockets of the other. They agree on a number for each. */
export class SharedSockets {
  private readonly receivers = new Map<number, (signal: Signal) => void>();

  constructor(private readonly post: (piece: Piece) => void) {}

  receive([id, signal]: Piece): void {
    this.receivers.get(id)?.(signal);
  }

  /** The other thread can close it, and hears when it closes. */
  show(id: number, socket: StreamSocket, receive?: (signal: Exclude<Signal, 'close'>) => void): void {
    this.receivers.set(id, (signal) => (signal === 'close' ? socket.destroy() : receive?.(signal)));
    socket.once('close', () => this.receivers.delete(id) && this.post([id, 'close']));
  }

  /** The other thread can also read and write. */
  lend(id: number, socket: StreamSocket): void {
    let unread = 0;
    let unreported = 0;
    socket.allowHalfOpen = true;
    socket.on('end', () => this.post([id, 'end']));
    socket.on('data', (chunk) => {
      this.post([id, copyOf(chunk)]);
      unread += Math.max(chunk.length, LEAST_BYTES);
      if (unread >= WINDOW_BYTES) socket.pause();
    });
    this.show(id, socket, (signal) => {
      if (signal === 'end') return socket.end(() => socket.destroy());
      if (typeof signal === 'number') return (unread -= signal) < WINDOW_BYTES && socket.resume();
      const bytes = unreported + signal.byteLength;
      unreported = bytes < WINDOW_BYTES / 2 ? bytes : 0;
      return socket.write(Buffer.from(signal), unreported ? undefined : () => this.post([id, bytes]));
    });
  }

  borrow(id: number, peer: Caller = {}): RemoteSocket {
    const socket = new RemoteSocket(id, this.post, peer.remoteAddress, peer.remotePort);
    this.show(id, socket, (signal) => socket.receive(signal));
    return socket;
  }

  /** For when the other thread has gone. */
  close(): void {
    for (const receive of this.receivers.values()) receive('close');
  }
}

/** A socket of the other thread. A Duplex would cost a cold request more than the crossing itself. */
export class RemoteSocket extends EventEmitter implements StreamSocket {
  allowHalfOpen = true;
  destroyed = false;
  writable = true;
  writableLength = 0;
  readableEnded = false;
  /** Of what it held before it was lent. */
  readableLength = 0;
  private isPaused = false;
  private readonly unread: (ArrayBuffer | 'end')[] = [];
  private unreported = 0;

  constructor(
    readonly id: number,
    private readonly post: (piece: Piece) => void,
    readonly remoteAddress: string | undefined,
    readonly remotePort: number | undefined,
  ) {
    super();
  }

  get writableNeedDrain(): boolean {
    return this.writableLength >= WINDOW_BYTES;
  }

  write(bytes: Uint8Array): void {
    this.writableLength += bytes.length;
    this.post([this.id, copyOf(bytes)]);
  }

  /** It closes once all is sent. */
  end(): void {
    if (this.writable) this.post([this.id, 'end']);
    this.writable = false;
  }

  destroy(): void {
    if (!this.destroyed) process.nextTick(() => this.emit('close'));
    this.destroyed = true;
    this.writable = false;
  }

  pause(): void {
    this.isPaused = true;
  }

  resume(): void {
    if (this.isPaused) process.nextTick(() => this.flow());
    this.isPaused = false;
  }

  becomeReadable(bytes: number): void {
    this.readableLength = bytes;
    this.emit('readable');
  }

  receive(signal: Exclude<Signal, 'close'>): void {
    if (typeof signal === 'number') {
      this.writableLength -= signal;
      if (!this.writableNeedDrain) this.emit('drain');
    } else {
      this.unread.push(signal);
      this.flow();
    }
  }

  private flow(): void {
    while (!this.isPaused && !this.destroyed && this.unread.length > 0) {
      const piece = this.unread.shift()!;
      this.readableEnded = piece === 'end';
      if (piece === 'end') return void this.emit('end');
      const bytes = this.unreported + Math.max(piece.byteLength, LEAST_BYTES);
      this.unreported = bytes < WINDOW_BYTES / 2 ? bytes : 0;
      // A port goes on delivering for as long as more arrives, so room is made only in the next turn.
      if (!this.unreported) setImmediate(this.post, [this.id, bytes]);
      this.emit('data', Buffer.from(piece));
    }
  }
}
