import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';

const CHECK_MS = 10_000;
const IDLE_UTILIZATION = 0.05;
/** What a burst leaves. */
const GROWTH_BYTES = 12 * 2 ** 20;
/** Polls leave a little each, which V8 lets add up to more than the live heap. That is collected, but seldom. */
const SLOW_GROWTH = 0.2;
const SLOW_GROWTH_MS = 300_000;

/**
 * V8 collects only while a program allocates, so what a burst has left would stay in memory until the next one. This
 * collects once, when the thread has become idle. A thread that allocates nothing is not woken.
 */
export function collectWhenIdle(): void {
  let settledBytes = heldBytes();
  let collectedAt = performance.now();
  const observer = new PerformanceObserver(() => {
    observer.disconnect();
    checkLater();
  });
  const checkLater = (): void => {
    const since = performance.eventLoopUtilization();
    setTimeout(() => {
      const growth = heldBytes() - settledBytes;
      const isDue = performance.now() - collectedAt > SLOW_GROWTH_MS && growth > SLOW_GROWTH * settledBytes;
      if (isDue || growth > GROWTH_BYTES) {
        if (performance.eventLoopUtilization(since).utilization > IDLE_UTILIZATION) return checkLater();
        collect();
        collectedAt = performance.now();
        settledBytes = heldBytes();
      }
      settledBytes = Math.min(settledBytes, heldBytes());
      observer.observe({ type: 'gc' });
    }, CHECK_MS).unref();
  };
  observer.observe({ type: 'gc' });
}

/** Without the young generation, which comes and goes with every poll. */
function heldBytes(): number {
  const { total_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  const young = getHeapSpaceStatistics().find((space) => space.space_name === 'new_space');
  return heap + buffers - (young?.space_size ?? 0);
}

function collect(): void {
  setFlagsFromString('--expose-gc');
  const gc = process.getBuiltinModule('node:vm').runInNewContext('gc') as () => void;
  // The first frees the objects, and the second the pages that they leave almost empty.
  gc();
  gc();
}
