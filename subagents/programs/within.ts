/** The result of `work`, or undefined if that takes longer than `ms`. */
export function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    // What has arrived meanwhile is read first, so that a pause of this thread is not blamed on a script.
    const timer = setTimeout(() => setImmediate(() => resolve(undefined)), Math.max(ms, 0));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
