import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { cached } from '../../../subagents/host/cached.js';
import { reusing } from '../../../subagents/host/reusing.js';

const same = (_, handlers) => handlers;
const agent: any = reusing({ scalar: same, table: same } as any, { settings: { cacheMs: 1000 } } as any);

/** Loaded so many milliseconds ago. */
function reading(ageMs: number) {
  const value = cached(
    () => 1,
    () => 1000,
  );
  value();
  vi.advanceTimersByTime(ageMs);
  return value;
}

/** As the SDK asks: whether the answer may be kept, then for the answer, and then for how long. */
function lifeAfter(handlers, search: () => unknown) {
  expect(handlers.cacheMs).toBeGreaterThan(0);
  search();
  return handlers.cacheMs;
}

describe('what the master may reuse of a host object', () => {
  beforeEach(() => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
  });

  it('expires with the reading that it used', () => {
    const handlers = agent.scalar({}, { get: reading(700) });
    expect(lifeAfter(handlers, handlers.get)).toBe(300);
  });

  it('does not expire with the readings of others', () => {
    const handlers = agent.scalar({}, { get: () => 1 });
    expect(lifeAfter(handlers, handlers.get)).toBe(1000);
    reading(700);
    expect(lifeAfter(handlers, handlers.get)).toBe(1000);
  });

  it('expires with the oldest reading of any column in the search', () => {
    const readings = [reading(600), reading(100)];
    const handlers = agent.table({}, { cursor: (column) => readings[column]() });
    expect(lifeAfter(handlers, () => [0, 1].map(handlers.cursor))).toBe(300);
    expect(lifeAfter(handlers, () => handlers.cursor(1))).toBe(900);
  });

  it('keeps a time that the object names itself', () => {
    expect(agent.scalar({}, { get: () => 1, cacheMs: 0 }).cacheMs).toBe(0);
  });
});
