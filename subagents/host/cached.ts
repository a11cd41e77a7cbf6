import type { Soon } from './slices.js';

export interface Cached<T> {
  (): T;
  /** How much longer the present value is used. */
  remainingMs(): number;
  /** For after a Set: the next call loads anew. */
  readonly forget: () => void;
}

const SWEEP_MS = 5000;

/** Those that hold a value. One timer lets go of all that have expired. */
const holding = new Set<Pick<Cached<unknown>, 'remainingMs' | 'forget'> & { usedAt: number }>();
let uses = 0;

function sweep(): void {
  for (const each of holding) {
    if (each.remainingMs() > 0) continue;
    each.forget();
    holding.delete(each);
  }
  if (holding.size > 0) setTimeout(sweep, SWEEP_MS).unref();
}

/** The function that it gives tells for how long all values that have been used since stay within their time. */
export function watchFreshness(): () => number {
  const since = uses;
  return () => {
    let least = Infinity;
    for (const each of holding) if (each.usedAt > since) least = Math.min(least, each.remainingMs() || least);
    return least;
  };
}

/**
 * Keeps what `load` gives for `lifeMs`, counted from when it is complete, and then lets go of it. A promise is shared
 * while it is pending, and forgotten if it rejects.
 */
export function cached<T>(load: () => T, lifeMs: () => number, onForget?: () => void): Cached<T> {
  let value: T | undefined;
  let loadedAt = -Infinity;
  const remainingMs = (): number => loadedAt + lifeMs() - performance.now();
  const forget = (): void => {
    value = undefined;
    loadedAt = -Infinity;
    onForget?.();
  };
  const held = { forget, remainingMs: () => Math.max(remainingMs(), 0), usedAt: 0 };
  const keep = (): void => {
    loadedAt = performance.now();
    if (holding.size === 0) setTimeout(sweep, SWEEP_MS).unref();
    holding.add(held);
  };
  const get = (): T => {
    held.usedAt = ++uses;
    if (remainingMs() > 0) return value as T;
    forget();
    const loaded = (value = load());
    loadedAt = Infinity;
    if (loaded instanceof Promise) {
      loaded.then(
        () => value === loaded && keep(),
        () => value === loaded && forget(),
      );
    } else keep();
    return value;
  };
  return Object.assign(get, { forget, remainingMs: () => Math.max(Math.min(remainingMs(), lifeMs()), 0) });
}

/** Keeps the last thing that was made, for as long as it is asked for with the same stamp. Undefined matches none. */
export function lastOf<T>(): <Made extends Soon<T>>(stamp: string | undefined, make: () => Made) => T | Made {
  let last: { readonly stamp: string; value: Soon<T> } | undefined;
  return <Made extends Soon<T>>(stamp: string | undefined, make: () => Made) => {
    if (last && last.stamp === stamp) return last.value as T | Made;
    const value = make();
    last = stamp === undefined ? undefined : { stamp, value };
    if (value instanceof Promise) {
      const entry = last;
      value.then(
        (settled: T) => entry && (entry.value = settled),
        () => (last = undefined),
      );
    }
    return value;
  };
}
