type Listener = (reason: unknown) => void;

/** One real listener a signal, since Node warns of a leak past ten and thousands of requests may share a signal. */
const listeners = new WeakMap<AbortSignal, Set<Listener>>();

/** Calls `listener` when the signal aborts, and returns the function that cancels this. */
export function onAbort(signal: AbortSignal | undefined, listener: Listener): () => void {
  if (!signal) return () => {};
  const waiting = listeners.get(signal) ?? new Set();
  if (!listeners.has(signal)) {
    listeners.set(signal, waiting);
    signal.addEventListener('abort', () => waiting.forEach((each) => each(signal.reason)), { once: true });
  }
  waiting.add(listener);
  return () => void waiting.delete(listener);
}

/** Stops waiting for `work` when the signal aborts. The work itself goes on. */
export function unlessAborted<T>(signal: AbortSignal | undefined, work: Promise<T>): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    work.then(resolve, reject).finally(onAbort(signal, reject));
    signal.throwIfAborted();
  });
}
