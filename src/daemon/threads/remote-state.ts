import type { WorkerState } from '../../../subagents/bundled.js';
import type { FromWorker } from './worker-messages.js';

/** A section of the state as a worker sees it. The master's thread does the writing. */
export class RemoteState implements WorkerState<unknown> {
  private readonly waiting = new Map<number, (failure: string | undefined) => void>();
  private lastId = 0;

  constructor(
    public value: unknown,
    private readonly tell: (message: FromWorker) => void,
  ) {}

  async save(value: unknown): Promise<void> {
    const id = ++this.lastId;
    this.tell({ kind: 'save', id, value });
    const failure = await new Promise<string | undefined>((resolve) => this.waiting.set(id, resolve));
    if (failure !== undefined) throw new Error(failure);
    this.value = value;
  }

  settle(id: number, failure: string | undefined): void {
    this.waiting.get(id)?.(failure);
    this.waiting.delete(id);
  }
}
