const MAX_CHUNK = 512;

export interface Entry<K, V> {
  readonly key: K;
  value: V;
}

/** An ordered map kept as sorted chunks: a search is two bisections, and a change moves at most one chunk. */
export class SortedMap<K, V> {
  size = 0;
  private readonly chunks: Entry<K, V>[][] = [];

  constructor(private readonly compare: (a: K, b: K) => number) {}

  get(key: K): V | undefined {
    const entry = this.ceiling(key);
    return entry && this.compare(entry.key, key) === 0 ? entry.value : undefined;
  }

  set(key: K, value: V): void {
    // Keys mostly arrive in order, and then one comparison places each.
    const last = this.chunks.at(-1)?.at(-1);
    const isLast = last !== undefined && this.compare(last.key, key) < 0;
    const chunkIndex = isLast ? this.chunks.length - 1 : this.chunkFor(key);
    const chunk = (this.chunks[chunkIndex] ??= []);
    const at = isLast ? chunk.length : this.bisect(chunk, key, true);
    if (at < chunk.length && this.compare(chunk[at]!.key, key) === 0) {
      chunk[at]!.value = value;
      return;
    }
    if (at === chunk.length) chunk.push({ key, value });
    else chunk.splice(at, 0, { key, value });
    this.size++;
    if (chunk.length > MAX_CHUNK) this.chunks.splice(chunkIndex + 1, 0, chunk.splice(MAX_CHUNK / 2));
  }

  delete(key: K): boolean {
    const chunkIndex = this.chunkFor(key);
    const chunk = this.chunks[chunkIndex] ?? [];
    const at = this.bisect(chunk, key, true);
    if (at === chunk.length || this.compare(chunk[at]!.key, key) !== 0) return false;
    chunk.splice(at, 1);
    this.size--;
    if (chunk.length === 0) this.chunks.splice(chunkIndex, 1);
    return true;
  }

  /** The last entry at or before `key`. */
  floor(key: K): Entry<K, V> | undefined {
    const chunk = this.chunks[this.chunkFor(key)];
    const after = chunk ? this.bisect(chunk, key, false) : 0;
    return after > 0 ? chunk![after - 1] : undefined;
  }

  /** The first entry after `key`, or at it when `inclusive`. */
  ceiling(key: K, inclusive = true): Entry<K, V> | undefined {
    const chunkIndex = this.chunkFor(key);
    const chunk = this.chunks[chunkIndex];
    return chunk && (chunk[this.bisect(chunk, key, inclusive)] ?? this.chunks[chunkIndex + 1]?.[0]);
  }

  /** Entries in order from `key`. The map must not change meanwhile. */
  *from(key: K, inclusive = true): Generator<Entry<K, V>, void> {
    let chunkIndex = this.chunkFor(key);
    let at = this.bisect(this.chunks[chunkIndex] ?? [], key, inclusive);
    for (; chunkIndex < this.chunks.length; chunkIndex++, at = 0) {
      for (const chunk = this.chunks[chunkIndex]!; at < chunk.length; at++) yield chunk[at]!;
    }
  }

  /** Up to `count` entries in order from `key`. */
  slice(key: K, inclusive: boolean, count: number): Entry<K, V>[] {
    let chunkIndex = this.chunkFor(key);
    const at = this.bisect(this.chunks[chunkIndex] ?? [], key, inclusive);
    const entries = this.chunks[chunkIndex]?.slice(at, at + count) ?? [];
    while (entries.length < count && ++chunkIndex < this.chunks.length)
      entries.push(...this.chunks[chunkIndex]!.slice(0, count - entries.length));
    return entries;
  }

  values(): V[] {
    return this.chunks.flatMap((chunk) => chunk.map(({ value }) => value));
  }

  /** The last chunk that starts at or before `key`, or else the first. */
  private chunkFor(key: K): number {
    let low = 0;
    for (let high = this.chunks.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.compare(this.chunks[middle]![0]!.key, key) <= 0) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private bisect(chunk: readonly Entry<K, V>[], key: K, inclusive: boolean): number {
    let low = 0;
    for (let high = chunk.length; low < high;) {
      const middle = (low + high) >> 1;
      const order = this.compare(chunk[middle]!.key, key);
      if (order < 0 || (order === 0 && !inclusive)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
