import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const CHECK_MS = 10_000;
const IDLE_UTILIZATION = 0.05;
/** Less than this is not worth a collection. */
const GROWTH_BYTES = 12 * 2 ** 20;

/**
 * V8 collects only while a program allocates, so what a burst has left would stay in memory until the next one. This
 * collects once, when the thread has become idle. A thread that allocates nothing is not woken.
 */
export function collectWhenIdle(): void {
  let settledBytes = heldBytes();
  const observer = new PerformanceObserver(() => {
    observer.disconnect();
    checkLater();
  });
  const checkLater = (): void => {
    const since = performance.eventLoopUtilization();
    setTimeout(() => {
      if (heldBytes() > settledBytes + GROWTH_BYTES) {
        if (performance.eventLoopUtilization(since).utilization > IDLE_UTILIZATION) return checkLater();
        collect();
        settledBytes = heldBytes();
      }
      settledBytes = Math.min(settledBytes, heldBytes());
      observer.observe({ type: 'gc' });
    }, CHECK_MS).unref();
  };
  observer.observe({ type: 'gc' });
}

function heldBytes(): number {
  const { total_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return heap + buffers;
}

function collect(): void {
  setFlagsFromString('--expose-gc');
  const gc = process.getBuiltinModule('node:vm').runInNewContext('gc') as () => void;
  // The first frees the objects, and the second the pages that they leave almost empty.
  gc();
  gc();
}
