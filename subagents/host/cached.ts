export interface Cached<T> {
  (): T;
  /** How much longer the present value is used. */
  remainingMs(): number;
}

/**
 * Keeps what `load` gives for `lifeMs`, counted from when it is complete, and then lets go of it. A promise is shared
 * while it is pending, and forgotten if it rejects.
 */
export function cached<T>(load: () => T, lifeMs: () => number): Cached<T> {
  let kept: { readonly value: T; loadedAt: number } | undefined;
  const remainingMs = (): number => (kept ? kept.loadedAt + lifeMs() - performance.now() : 0);
  const get = (): T => {
    if (kept && remainingMs() > 0) return kept.value;
    const entry = (kept = { value: load(), loadedAt: Infinity });
    const forget = (): void => {
      if (kept === entry) kept = undefined;
    };
    const keep = (): void => {
      entry.loadedAt = performance.now();
      setTimeout(forget, lifeMs()).unref();
    };
    if (entry.value instanceof Promise) entry.value.then(keep, forget);
    else keep();
    return entry.value;
  };
  return Object.assign(get, { remainingMs: () => Math.min(remainingMs(), lifeMs()) });
}
