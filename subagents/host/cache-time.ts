/** The readings of the host that have a row in nsCacheTable. */
export type Reading = 'links' | 'addresses' | 'routes' | 'processes';

/** How long one kind of reading is used, which a manager may change. */
export class CacheTime {
  /** Undefined follows hostCacheTime. */
  chosenMs: number | undefined;
  isDisabled = false;
  private loadedAt = -Infinity;
  private clearedAt = -Infinity;

  constructor(private readonly defaultMs: () => number) {}

  get timeoutMs(): number {
    return this.chosenMs ?? this.defaultMs();
  }

  get state(): 'disabled' | 'empty' | 'cached' | 'expired' {
    if (this.isDisabled) return 'disabled';
    if (this.loadedAt <= this.clearedAt) return 'empty';
    return performance.now() < this.loadedAt + this.timeoutMs ? 'cached' : 'expired';
  }

  /** Never long enough to reach back before the last `clear`. */
  lifeMs(): number {
    return this.isDisabled ? 0 : Math.min(this.timeoutMs, performance.now() - this.clearedAt);
  }

  noteLoad(): void {
    this.loadedAt = performance.now();
  }

  clear(): void {
    this.clearedAt = performance.now();
  }
}
