/** setTimeout takes no more. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/** Runs `work` after `firstMs`, and then every `periodMs`, whatever is done to the wall clock. Gives the way to stop. */
export function every(periodMs: number, firstMs: number, work: () => void): () => void {
  let due = performance.now() + firstMs;
  let timer: NodeJS.Timeout;
  const wait = (): void => {
    timer = setTimeout(ring, Math.min(Math.ceil(Math.max(due - performance.now(), 0)), MAX_DELAY_MS)).unref();
  };
  const ring = (): void => {
    const lateMs = performance.now() - due;
    // Turns that were missed while the process was stopped are not made up for.
    if (lateMs >= 0) due += periodMs * (Math.floor(lateMs / periodMs) + 1);
    wait();
    if (lateMs >= 0) work();
  };
  wait();
  return () => clearTimeout(timer);
}
