import { varbindSize } from '../../../protocol/snmp/varbind.js';
import type { Varbind } from '../../../protocol/value.js';

const MAX_IN_FLIGHT = 128;
const MAX_WAITING = 10_000;
const MAX_WAITING_BYTES = 8 * 1024 * 1024;

export interface Letter {
  readonly varbinds: readonly Varbind[];
  /** Must not reject. */
  deliver(): Promise<void>;
}

/** The notifications on their way to one target, in order. When it is full, the oldest that waits gives way. */
export class Outbox {
  private readonly waiting: { readonly letter: Letter; readonly bytes: number }[] = [];
  private waitingBytes = 0;
  private readonly inFlight = new Set<Promise<void>>();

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
    while (this.inFlight.size < MAX_IN_FLIGHT && this.waiting.length > 0) {
      const delivery = this.take()
        .deliver()
        .then(() => {
          this.inFlight.delete(delivery);
          this.pump();
        });
      this.inFlight.add(delivery);
    }
  }

  private take(): Letter {
    const { letter, bytes } = this.waiting.shift()!;
    this.waitingBytes -= bytes;
    return letter;
  }
}
