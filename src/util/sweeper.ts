const SWEEP_MS = 5000;

/** Lets go of what has expired, and tells whether it holds more. */
type Sweep = (now: number) => boolean;

const sweeps = new Set<Sweep>();

/** One timer serves all, as waking a sleeping thread costs more than any sweep. It stops when nothing is held. */
export function sweepLater(sweep: Sweep): void {
  if (sweeps.size === 0) setTimeout(sweepAll, SWEEP_MS).unref();
  sweeps.add(sweep);
}

function sweepAll(): void {
  const now = performance.now();
  for (const sweep of sweeps) if (!sweep(now)) sweeps.delete(sweep);
  if (sweeps.size > 0) setTimeout(sweepAll, SWEEP_MS).unref();
}
