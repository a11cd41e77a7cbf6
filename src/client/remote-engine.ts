import type { AuthoritativeEngine } from '../../protocol/usm/message.js';
import { type EngineClock, RemoteClock } from '../../protocol/usm/timeliness.js';

/** What we believe about the engine that answers us. */
export class RemoteEngine implements AuthoritativeEngine {
  private clock = new RemoteClock();
  private isConfirmed = false;

  /** `guess` is unauthenticated. It saves a round trip when it is right, and the first authentic message replaces it. */
  constructor(
    readonly engineId: Uint8Array,
    guess: EngineClock | undefined,
  ) {
    if (guess) this.clock.accept(guess);
  }

  get boots(): number {
    return this.clock.boots;
  }

  get time(): number {
    return this.clock.time;
  }

  /** Learns from an authentic message, and says whether it is timely (RFC 3414 §3.2 step 7b). */
  accept(clock: EngineClock): boolean {
    if (!this.isConfirmed) this.reset(clock);
    return this.clock.accept(clock);
  }

  /**
   * Follows the clock even backwards, as many devices forget their boots. Only for an authentic answer to a request
   * that is in flight, whose random ID shows that it is no replay.
   */
  reset(clock: EngineClock): void {
    this.isConfirmed = true;
    this.clock = new RemoteClock();
    this.clock.accept(clock);
  }
}
