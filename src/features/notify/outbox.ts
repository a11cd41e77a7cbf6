import { varbindSize } from '../../../protocol/snmp/varbind.js';
import type { Varbind } from '../../../protocol/value.js';

const MAX_IN_FLIGHT = 128;
/** They are written in one turn, and must not look like a connection whose other side does not read. */
const MAX_IN_FLIGHT_BYTES = 2 * 1024 * 1024;
const MAX_WAITING = 10_000;
const MAX_WAITING_BYTES = 8 * 1024 * 1024;

export interface Letter {
  readonly varbinds: readonly Varbind[];
  /** Must not reject. */
  deliver(): Promise<void>;
}

interface Waiting {
  readonly letter: Letter;
  readonly bytes: number;
}

/** The notifications on their way to one target, in order. When it is full, the oldest that waits gives way. */
export class Outbox {
  private readonly waiting: Waiting[] = [];
  private waitingBytes = 0;
  private readonly inFlight = new Set<Promise<void>>();
  private inFlightBytes = 0;

  constructor(private readonly onDrop: () => void) {}

  get size(): number {
    return this.waiting.length + this.inFlight.size;
  }

  post(letter: Letter): void {
    const bytes = letter.varbinds.reduce((sum, varbind) => sum + varbindSize(varbind), 0);
    this.waiting.push({ letter, bytes });
    this.waitingBytes += bytes;
    this.pump();
    while (this.waiting.length > MAX_WAITING || this.waitingBytes > MAX_WAITING_BYTES) {
      this.take();
      this.onDrop();
    }
  }

  async emptied(): Promise<void> {
    while (this.inFlight.size > 0) await Promise.all(this.inFlight);
  }

  discardWaiting(): void {
    this.waiting.length = this.waitingBytes = 0;
  }

  private pump(): void {
    while (this.inFlight.size < MAX_IN_FLIGHT && this.inFlightBytes < MAX_IN_FLIGHT_BYTES && this.waiting.length > 0) {
      const { letter, bytes } = this.take();
      const delivery = letter.deliver().then(() => {
        this.inFlight.delete(delivery);
        this.inFlightBytes -= bytes;
        this.pump();
      });
      this.inFlight.add(delivery);
      this.inFlightBytes += bytes;
    }
  }

  private take(): Waiting {
    const first = this.waiting.shift()!;
    this.waitingBytes -= first.bytes;
    return first;
  }
}
