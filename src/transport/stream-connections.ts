import type { RepeatFilter } from '../log/repeat-filter.js';
import type { Address } from './address.js';
import type { MessageHandler, Peer, SecureSession, StreamSocket } from './peer.js';
import { plainAddress } from './udp-socket.js';

export interface StreamLimits {
  readonly connections: number;
  /** Counted from the last reply, so that a stranger cannot hold a place by sending what gets none. */
  readonly idleMs: number;
  readonly messageBytes: number;
  readonly unsentBytes: number;
}

export const STREAM_LIMITS: StreamLimits = {
  connections: 256,
  idleMs: 600_000,
  messageBytes: 128 * 1024,
  unsentBytes: 4 * 1024 * 1024,
};

const SEQUENCE = 0x30;
const MESSAGES_PER_TURN = 32;
/** How long a manager that has finished sending may wait for replies. Some requests never get one. */
const LINGER_MS = 30_000;

/** The managers that are connected by TCP or a Unix socket, over all listeners. */
export class StreamConnections {
  private readonly open = new Set<Connection>();

  constructor(
    private readonly onMessage: MessageHandler,
    private readonly problems: RepeatFilter,
    private readonly limits: StreamLimits,
  ) {}

  accept(socket: StreamSocket, listener: Address, secure?: SecureSession): void {
    if (this.open.size >= this.limits.connections && !this.makeRoom()) return void socket.destroy();
    const connection = new Connection(socket, listener, this.onMessage, this.problems, this.limits, secure);
    this.open.add(connection);
    socket.on('close', () => this.open.delete(connection));
  }

  /** Ends the connections that came through listeners which are gone. */
  keepOnly(isWanted: (listener: Address) => boolean): void {
    for (const connection of this.open) if (!isWanted(connection.listener)) connection.close();
  }

  /** The oldest connection that has never earned a reply gives way, so that idle strangers cannot lock managers out. */
  private makeRoom(): boolean {
    const stranger = [...this.open].find((connection) => !connection.wasAnswered);
    const outcome = stranger ? 'closing the oldest that was never answered' : 'refusing a new one';
    this.problems.warn(`${this.limits.connections} SNMP connections are open, which is the limit; ${outcome}`);
    stranger?.close();
    return stranger !== undefined && this.open.delete(stranger);
  }
}

/** RFC 3430 §2.1: messages follow one another, and only their BER length divides them. */
class Connection implements Peer {
  readonly transport: 'tcp' | 'unix';
  readonly address: string;
  readonly port: number;
  readonly maxMessageSize: number;
  wasAnswered = false;
  private input: Buffer = Buffer.alloc(0);
  private unanswered = 0;
  private isWaiting = false;
  private idleTimer: NodeJS.Timeout;

  constructor(
    private readonly socket: StreamSocket,
    readonly listener: Address,
    private readonly onMessage: MessageHandler,
    private readonly problems: RepeatFilter,
    private readonly limits: StreamLimits,
    readonly secure: SecureSession | undefined,
  ) {
    this.transport = listener.transport === 'unix' ? 'unix' : 'tcp';
    this.address = listener.transport === 'unix' ? listener.path : plainAddress(socket.remoteAddress ?? listener.host);
    this.port = socket.remotePort ?? 0;
    this.maxMessageSize = limits.messageBytes;
    this.idleTimer = setTimeout(() => this.close(), limits.idleMs);
    socket.allowHalfOpen = true;
    socket.on('data', (chunk: Buffer) => {
      this.input = this.input.length === 0 ? chunk : Buffer.concat([this.input, chunk]);
      this.deliver();
    });
    socket.on('end', () => this.linger());
    socket.on('close', () => clearTimeout(this.idleTimer));
  }

  reply(message: Uint8Array): void {
    if (!this.socket.writable) return this.secure?.replyLost();
    if (this.socket.writableLength > this.limits.unsentBytes) return this.refuse('it does not read its replies');
    this.wasAnswered = true;
    this.unanswered--;
    this.idleTimer.refresh();
    this.socket.write(message);
    this.endIfDone();
  }

  close(): void {
    this.socket.destroy();
  }

  private deliver(): void {
    for (let count = 0; !this.socket.destroyed; count++) {
      if (this.socket.writableNeedDrain) return this.waitFor((resume) => this.socket.once('drain', resume));
      if (count === MESSAGES_PER_TURN) return this.waitFor(setImmediate);
      const length = messageLength(this.input);
      if (length === 'malformed') {
        // The engine counts it among the parse errors.
        this.onMessage(this.input, this);
        return this.refuse('what it sent is not SNMP');
      }
      if (length !== 'incomplete' && length > this.limits.messageBytes) {
        return this.refuse(`it sent a message of over ${this.limits.messageBytes} bytes`);
      }
      if (length === 'incomplete' || length > this.input.length) return this.endIfDone();
      const message = this.input.subarray(0, length);
      this.input = this.input.subarray(length);
      this.unanswered++;
      this.secure?.received();
      this.onMessage(message, this);
    }
  }

  private waitFor(schedule: (resume: () => void) => void): void {
    this.isWaiting = true;
    this.socket.pause();
    schedule(() => {
      this.isWaiting = false;
      this.socket.resume();
      this.deliver();
    });
  }

  private linger(): void {
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => this.close(), Math.min(LINGER_MS, this.limits.idleMs));
    this.endIfDone();
  }

  private endIfDone(): void {
    if (!this.socket.readableEnded || this.isWaiting || this.unanswered > 0) return;
    const length = messageLength(this.input);
    if (typeof length !== 'number' || length > this.input.length) this.socket.end();
  }

  private refuse(reason: string): void {
    this.problems.warn(`closed the SNMP connection from ${this.address}: ${reason}`, reason);
    this.close();
  }
}

/** The length of the message that `input` starts with, header included. */
export function messageLength(input: Buffer): number | 'incomplete' | 'malformed' {
  const [tag, first] = input;
  if (tag !== undefined && tag !== SEQUENCE) return 'malformed';
  if (first === undefined) return 'incomplete';
  if (first < 0x80) return 2 + first;
  // RFC 3417 §8: the indefinite form is forbidden, but a length may have more bytes than it needs.
  const header = 2 + (first & 0x7f);
  if (header === 2) return 'malformed';
  if (input.length < header) return 'incomplete';
  return header + input.subarray(2, header).reduce((length, byte) => length * 256 + byte, 0);
}
