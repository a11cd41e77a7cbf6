import { isException, type Varbind as RawVarbind } from '../../protocol/value.js';
import type { Varbind } from './types.js';
import { toVarbind } from './values.js';
import type { Walk } from './walk.js';

type Result = IteratorResult<Varbind>;

/** A walk's values one by one. As an async generator, it would cost several promises for each. */
export class WalkIterator implements AsyncIterableIterator<Varbind> {
  readonly #start: () => Promise<Walk>;
  readonly #signal: AbortSignal | undefined;
  #walk: Walk | undefined;
  /** Backwards, so that each is let go of as it is taken. */
  #left: RawVarbind[] = [];
  #fetching: Promise<Result> | undefined;
  #isDone = false;

  constructor(start: () => Promise<Walk>, signal: AbortSignal | undefined) {
    this.#start = start;
    this.#signal = signal;
  }

  next(): Promise<Result> {
    if (this.#fetching) return this.#fetching.catch(() => {}).then(() => this.next());
    if (this.#isDone) return this.return();
    if (this.#signal?.aborted) return this.throw(this.#signal.reason);
    const result = this.#take();
    return result ? Promise.resolve(result) : (this.#fetching = this.#fetch());
  }

  async return(): Promise<Result> {
    this.#isDone = true;
    return { value: undefined, done: true };
  }

  async throw(error: unknown): Promise<never> {
    this.#isDone = true;
    throw error;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #take(): Result | undefined {
    let varbind = this.#left.pop();
    while (varbind && isException(varbind.value)) varbind = this.#left.pop();
    return varbind && { value: toVarbind(varbind), done: false };
  }

  async #fetch(): Promise<Result> {
    try {
      this.#walk ??= await this.#start();
      for (;;) {
        const batch = await this.#walk.next();
        if (!batch) return this.return();
        this.#left = batch.reverse();
        const result = this.#take();
        if (result) return result;
      }
    } catch (error) {
      return this.throw(error);
    } finally {
      this.#fetching = undefined;
    }
  }
}
