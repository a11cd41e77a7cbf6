const FIRST_DELAY_MS = 250;
const LAST_DELAY_MS = 30_000;
/** A run this long shows that the fault has passed. */
const HEALTHY_MS = 60_000;

/** How long to wait before restarting something that keeps failing. */
export class Backoff {
  private delayMs = 0;
  private startedAt = 0;

  started(): void {
    this.startedAt = performance.now();
  }

  nextDelayMs(): number {
    if (performance.now() - this.startedAt >= HEALTHY_MS) this.delayMs = 0;
    return (this.delayMs = Math.min(this.delayMs * 2 || FIRST_DELAY_MS, LAST_DELAY_MS));
  }
}
