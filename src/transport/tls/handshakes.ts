import { groupBy } from '../../util/collections.js';
import type { StreamSocket } from '../peer.js';

export interface HandshakeLimits {
  readonly pending: number;
  readonly timeoutMs: number;
}

export const HANDSHAKE_LIMITS: HandshakeLimits = { pending: 256, timeoutMs: 10_000 };

/**
 * A handshake signs and verifies on the thread that serves the sessions. So they start one at a time, and few run side by
 * side, which leaves the turns between to requests. One whose peer is far away, or stalls, soon stops counting among those.
 */
const GAP_MS = 2;
const MAX_SIDE_BY_SIDE = 4;
const COUNTS_FOR_MS = 50;

interface Pending {
  readonly socket: StreamSocket;
  readonly address: string;
  readonly timer: NodeJS.Timeout;
}

/** The connections that have not yet shown who they are. */
export class Handshakes {
  private readonly pending = new Map<StreamSocket, Pending>();
  private readonly ready = new Set<StreamSocket>();
  private readonly startTimes = new Map<StreamSocket, number>();
  private gap: NodeJS.Timeout | undefined;

  constructor(
    private readonly start: (socket: StreamSocket) => void,
    private readonly onGivenUp: (address: string, reason: string) => void,
    private readonly limits: HandshakeLimits,
    private readonly mustWait: (socket: StreamSocket) => boolean,
  ) {}

  add(socket: StreamSocket): void {
    const address = socket.remoteAddress;
    if (socket.destroyed || address === undefined) return void socket.destroy();
    if (this.pending.size >= this.limits.pending) this.makeRoom();
    const timer = setTimeout(
      () => this.giveUp(socket, `it did not finish its handshake in ${this.limits.timeoutMs / 1000} s`),
      this.limits.timeoutMs,
    );
    this.pending.set(socket, { socket, address, timer });
    socket.once('close', () => this.finish(socket));
    const hear = (): void => {
      // A port check closes without a word.
      if (socket.readableLength === 0) return void socket.destroy();
      this.ready.add(socket);
      if (!this.gap) this.startNext();
    };
    if (socket.readableLength > 0) hear();
    else socket.once('readable', hear);
  }

  /** Gives the peer's address, unless it has been given up. */
  finish(socket: StreamSocket): string | undefined {
    this.ready.delete(socket);
    this.startTimes.delete(socket);
    const entry = this.pending.get(socket);
    this.pending.delete(socket);
    clearTimeout(entry?.timer);
    return entry?.address;
  }

  close(): void {
    clearTimeout(this.gap);
    this.gap = undefined;
    for (const { socket } of this.pending.values()) socket.destroy();
  }

  private startNext(): void {
    const [socket] = this.ready;
    this.gap = socket && setTimeout(() => this.startNext(), GAP_MS);
    const now = performance.now();
    for (const [each, time] of this.startTimes) if (now - time > COUNTS_FOR_MS) this.startTimes.delete(each);
    if (!socket || this.startTimes.size >= MAX_SIDE_BY_SIDE || this.mustWait(socket)) return;
    this.ready.delete(socket);
    if (socket.destroyed) return;
    this.startTimes.set(socket, now);
    this.start(socket);
  }

  /** The host with the most gives up its oldest, so that one host cannot keep out the others. */
  private makeRoom(): void {
    const byHost = [...groupBy(this.pending.values(), ({ address }) => address).values()];
    const [oldest] = byHost.reduce((most, each) => (each.length > most.length ? each : most));
    this.giveUp(oldest!.socket, `${this.limits.pending} handshakes are under way, which is the limit`);
  }

  private giveUp(socket: StreamSocket, reason: string): void {
    const address = this.finish(socket);
    socket.destroy();
    if (address) this.onGivenUp(address, reason);
  }
}
