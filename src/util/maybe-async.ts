/** A result that costs no promise when it is at hand. */
export type MaybeAsync<T> = T | Promise<T>;

export function andThen<T, U>(value: MaybeAsync<T>, next: (value: T) => MaybeAsync<U>): MaybeAsync<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function all<T>(values: readonly MaybeAsync<T>[]): MaybeAsync<readonly T[]> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : (values as readonly T[]);
}

/** Runs `work`, and hands `recover` its error, whether thrown or rejected. */
export function attempt<T>(work: () => MaybeAsync<T>, recover: (error: unknown) => MaybeAsync<T>): MaybeAsync<T> {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}

/** Calls `step` until it gives false. */
export function repeat(step: () => MaybeAsync<boolean>): MaybeAsync<void> {
  for (;;) {
    const again = step();
    if (again instanceof Promise) return repeatAfter(again, step);
    if (!again) return;
  }
}

async function repeatAfter(first: Promise<boolean>, step: () => MaybeAsync<boolean>): Promise<void> {
  let again = await first;
  while (again) again = await step();
}

/** Plugins may return promises of other libraries. */
export function settle<T>(result: T | PromiseLike<T>): MaybeAsync<T> {
  const isThenable =
    typeof result === 'object' && typeof (result as Partial<PromiseLike<T>> | null)?.then === 'function';
  return isThenable ? Promise.resolve(result) : (result as T);
}
