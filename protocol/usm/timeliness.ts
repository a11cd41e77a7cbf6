/** An engine whose boots have reached this accepts no authenticated message (RFC 3414 §2.2.2). */
export const MAX_BOOTS = 0x7fff_ffff;
const WINDOW_SECONDS = 150;

export interface EngineClock {
  readonly boots: number;
  /** Seconds since `boots` last changed. */
  readonly time: number;
}

/** The authoritative engine's check (RFC 3414 §3.2 step 7a). */
export function isInTimeWindow(own: EngineClock, message: EngineClock): boolean {
  return own.boots !== MAX_BOOTS && message.boots === own.boots && Math.abs(message.time - own.time) <= WINDOW_SECONDS;
}

/** What a non-authoritative engine believes about another's clock (RFC 3414 §2.3). It starts at zero. */
export class RemoteClock implements EngineClock {
  boots = 0;
  private latestReceived = 0;
  private receivedAtMs: number | undefined;

  get time(): number {
    if (this.receivedAtMs === undefined) return 0;
    return Math.min(this.latestReceived + Math.floor((performance.now() - this.receivedAtMs) / 1000), MAX_BOOTS);
  }

  /** Learns from an authentic message, and says whether it is timely (RFC 3414 §3.2 step 7b). */
  accept({ boots, time }: EngineClock): boolean {
    if (boots > this.boots || (boots === this.boots && time > this.latestReceived)) {
      this.boots = boots;
      this.latestReceived = time;
      this.receivedAtMs = performance.now();
    }
    return this.boots !== MAX_BOOTS && boots === this.boots && time >= this.time - WINDOW_SECONDS;
  }
}
