/** Hundredths of a second on the monotonic clock, wrapping as TimeTicks do. */
export type Uptime = () => number;

export function startUptime(initialTicks = 0): Uptime {
  const origin = performance.now();
  return () => (initialTicks + Math.floor((performance.now() - origin) / 10)) >>> 0;
}
