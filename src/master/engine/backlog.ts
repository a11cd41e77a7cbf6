import type { Peer } from '../../transport/peer.js';
import { FairQueue, Fifo } from '../../util/fair-queue.js';

/** After this much work on datagrams, subagents and timers get their turn, and 32 more are taken from the kernel. */
const SLICE_MS = 2;
/** Under a flood the time goes to reading, as only what has left the kernel's queue can be served out of turn. */
const FLOOD_SLICE_MS = 0.1;
/** After a gap this long, the others have had their turn. */
const IDLE_MS = 0.1;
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
 * order after their managers had given up; here hosts take turns, as do the ports of each, and the oldest of the
 * busiest are dropped.
 */
export class Backlog {
  private readonly waiting = new FairQueue<Waiting>(
    ({ peer }) => peer.address,
    () =>
      new FairQueue(
        ({ peer }) => peer.port,
        () => new Fifo(),
      ),
  );
  private bytes = 0;
  private spentMs = 0;
  private servedAt = 0;
  private isBehind = false;

  constructor(
    private readonly serve: (message: Uint8Array, peer: Peer) => void,
    private readonly onDrop: () => void,
  ) {}

  add(message: Uint8Array, peer: Peer): void {
    if (!this.isBehind) {
      const start = performance.now();
      if (start - this.servedAt > IDLE_MS) this.spentMs = 0;
      this.serve(message, peer);
      this.spentMs += (this.servedAt = performance.now()) - start;
      this.isBehind = this.spentMs >= SLICE_MS;
      if (this.isBehind) setImmediate(() => this.catchUp());
      return;
    }
    const newest = { message, peer, since: performance.now() };
    this.waiting.push(newest);
    this.bytes += message.length;
    while (this.waiting.size > MAX_MESSAGES || this.bytes > MAX_BYTES) {
      this.bytes -= this.waiting.evict(newest).message.length;
      this.onDrop();
    }
  }

  private catchUp(): void {
    const { waiting } = this;
    const start = performance.now();
    const end = start + (waiting.size > FEW ? FLOOD_SLICE_MS : SLICE_MS);
    let now = start;
    while (waiting.size > 0 && now < end) {
      const { message, peer, since } = waiting.shift();
      this.bytes -= message.length;
      if (waiting.size >= FEW && now - since > MAX_WAIT_MS) this.onDrop();
      else this.serve(message, peer);
      now = performance.now();
    }
    this.spentMs = (this.servedAt = now) - start;
    this.isBehind = waiting.size > 0 || this.spentMs >= SLICE_MS;
    if (this.isBehind) setImmediate(() => this.catchUp());
  }
}
