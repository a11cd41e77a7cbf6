import type { Peer } from '../../transport/peer.js';

/** After this much work on datagrams, subagents and timers get their turn, and 32 more are taken from the kernel. */
const SLICE_MS = 2;
const MAX_MESSAGES = 4096;
const MAX_BYTES = 4 * 1024 * 1024;
/** By then most managers have asked again. */
const MAX_WAIT_MS = 1000;
/** So few are soon worked off, however long they have waited. */
const FEW = 64;

interface Waiting {
  readonly message: Uint8Array;
  readonly peer: Peer;
  readonly since: number;
}

/**
 * Datagrams that arrive faster than they are served. Left with the kernel, seconds' worth of them would be served in
 * order after their managers had given up; here the oldest are dropped.
 */
export class Backlog {
  private readonly waiting: Waiting[] = [];
  private bytes = 0;
  private spentMs = 0;

  constructor(
    private readonly serve: (message: Uint8Array, peer: Peer) => void,
    private readonly onDrop: () => void,
  ) {}

  add(message: Uint8Array, peer: Peer): void {
    if (this.spentMs < SLICE_MS) return this.serveTimed(message, peer);
    this.waiting.push({ message, peer, since: performance.now() });
    this.bytes += message.length;
    while (this.waiting.length > MAX_MESSAGES || this.bytes > MAX_BYTES) this.dropOldest();
  }

  private serveTimed(message: Uint8Array, peer: Peer): void {
    const start = performance.now();
    this.serve(message, peer);
    this.spentMs += performance.now() - start;
    if (this.spentMs >= SLICE_MS) setImmediate(() => this.catchUp());
  }

  private catchUp(): void {
    const staleBefore = performance.now() - MAX_WAIT_MS;
    while (this.waiting.length > FEW && this.waiting[0]!.since < staleBefore) this.dropOldest();
    for (this.spentMs = 0; this.spentMs < SLICE_MS && this.waiting.length > 0;) {
      const { message, peer } = this.takeOldest();
      this.serveTimed(message, peer);
    }
  }

  private takeOldest(): Waiting {
    const oldest = this.waiting.shift()!;
    this.bytes -= oldest.message.length;
    return oldest;
  }

  private dropOldest(): void {
    this.takeOldest();
    this.onDrop();
  }
}
