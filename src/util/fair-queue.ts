export interface Queue<T> {
  readonly size: number;
  push(item: T): void;
  /** The item whose turn it is. The queue must not be empty, here and in `evict`. */
  shift(): T;
  /** Removes an old item of someone who has at least their share, as the sender of `newest` most likely has. */
  evict(newest: T): T;
}

export class Fifo<T> implements Queue<T> {
  private readonly items: T[] = [];

  get size(): number {
    return this.items.length;
  }

  push(item: T): void {
    this.items.push(item);
  }

  shift(): T {
    return this.items.shift()!;
  }

  evict(): T {
    return this.shift();
  }
}

/** A lane for each key. The lanes take turns. */
export class FairQueue<T> implements Queue<T> {
  size = 0;
  private readonly lanes = new Map<unknown, Queue<T>>();

  constructor(
    private readonly keyOf: (item: T) => unknown,
    private readonly newLane: () => Queue<T>,
  ) {}

  push(item: T): void {
    const key = this.keyOf(item);
    const lane = this.lanes.get(key) ?? this.newLane();
    this.lanes.set(key, lane);
    lane.push(item);
    this.size++;
  }

  shift(): T {
    const [key, lane] = this.lanes.entries().next().value!;
    const item = lane.shift();
    this.lanes.delete(key);
    if (lane.size > 0) this.lanes.set(key, lane);
    this.size--;
    return item;
  }

  evict(newest: T): T {
    const hasShare = (lane: Queue<T> | undefined): boolean => (lane?.size ?? 0) * this.lanes.size >= this.size;
    let lane = this.lanes.get(this.keyOf(newest));
    for (const others = this.lanes.values(); !hasShare(lane);) lane = others.next().value;
    const item = lane!.evict(newest);
    if (lane!.size === 0) this.lanes.delete(this.keyOf(item));
    this.size--;
    return item;
  }
}
