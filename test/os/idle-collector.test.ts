import { afterEach, expect, test, vi } from 'vitest';
import { collectWhenIdle } from '../../src/os/idle-collector.js';

const MB = 2 ** 20;
const heap = vi.hoisted(() => ({ old: 0, young: 0, collections: 0, afterScavenge: undefined as any }));

vi.mock('node:v8', () => ({
  getHeapStatistics: () => ({ total_heap_size: heap.old + heap.young, external_memory: 0 }),
  getHeapSpaceStatistics: () => [{ space_name: 'new_space', space_size: heap.young }],
  setFlagsFromString() {},
}));
vi.mock('node:perf_hooks', () => ({
  PerformanceObserver: class {
    constructor(private readonly listener) {}
    observe = () => (heap.afterScavenge = this.listener);
    disconnect = () => (heap.afterScavenge = undefined);
  },
}));
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

/** A thread with 10 MB of live objects. The result is a poll, and gives how often it has been collected by the next. */
function thread(utilization = 0) {
  vi.useFakeTimers();
  vi.stubGlobal('performance', { now: Date.now, eventLoopUtilization: () => ({ utilization }) });
  const gc = () => {
    if (heap.old > 10 * MB || heap.young > 0) heap.collections++;
    Object.assign(heap, { old: 10 * MB, young: 0 });
  };
  vi.spyOn(process, 'getBuiltinModule').mockReturnValue({ runInNewContext: () => gc });
  Object.assign(heap, { old: 10 * MB, young: 0, collections: 0 });
  collectWhenIdle();
  return (leftMb: number, pauseSeconds: number) => {
    heap.old += leftMb * MB;
    heap.young = 4 * MB;
    heap.afterScavenge?.();
    vi.advanceTimersByTime(1000 * pauseSeconds);
    return heap.collections;
  };
}

test('what a burst has left is collected once, and then no timer runs', () => {
  expect([thread()(13, 3600), vi.getTimerCount()]).toEqual([1, 0]);
});

test('a busy thread is not stopped for it', () => {
  expect(thread(0.5)(13, 3600)).toBe(0);
});

test('what polls leave is collected when it has added up', () => {
  const poll = thread();
  expect(Array.from({ length: 6 }, () => poll(0.75, 600))).toEqual([0, 0, 1, 1, 1, 2]);
});

test('frequent polls of a larger host are not each followed by a collection', () => {
  const poll = thread();
  expect(Array.from({ length: 6 }, () => poll(3, 15))).toEqual([0, 0, 0, 0, 1, 1]);
});
