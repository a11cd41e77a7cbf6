const CHECK_MS = 10_000;
const IDLE_UTILIZATION = 0.05;
const SMALL_HEAP_BYTES = 32 * 2 ** 20;

let isWatching = false;

/**
 * V8 collects only while a program allocates, so the rows of a very large table would stay in memory until the next
 * poll. Call this when one is read: the garbage is collected once, when the thread has become idle.
 */
export function collectWhenIdle(): void {
  if (isWatching) return;
  isWatching = true;
  const since = performance.eventLoopUtilization();
  setTimeout(() => {
    isWatching = false;
    const { getHeapStatistics, setFlagsFromString } = process.getBuiltinModule('node:v8');
    if (getHeapStatistics().total_heap_size < SMALL_HEAP_BYTES) return;
    if (performance.eventLoopUtilization(since).utilization > IDLE_UTILIZATION) return collectWhenIdle();
    setFlagsFromString('--expose-gc');
    const collect = process.getBuiltinModule('node:vm').runInNewContext('gc') as () => void;
    // The first frees the objects, and the second the pages that they leave almost empty.
    collect();
    collect();
  }, CHECK_MS).unref();
}
