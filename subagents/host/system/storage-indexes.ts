import { MAX_MOUNT_INDEX, type StoredMount } from '../settings.js';
import { isShortLived } from './mounts.js';

const MAX_UNMOUNTED = 4096;
/** Containers must not push out the paths that may come back. A few stay, so that their indexes are not used at once. */
const MAX_UNMOUNTED_SHORT_LIVED = 64;

/** Gives each mount point an index that it keeps, mounted or not. */
export class StorageIndexes {
  /** Those that were mounted longest ago come first. */
  private readonly indexes: Map<string, number>;

  constructor(
    stored: readonly StoredMount[],
    private readonly save: (mounts: StoredMount[]) => void,
  ) {
    this.indexes = new Map(stored.map(({ path, index }) => [path, index]));
  }

  /**
   * The indexes of `mounted`, and of others. With nothing remembered, a path's index is its place in `firstOrder`,
   * which lets pollers that knew snmpd keep their graphs.
   */
  assign(mounted: readonly string[], firstOrder: () => Iterable<string>): ReadonlyMap<string, number> {
    const { indexes } = this;
    const added = mounted.filter((path) => !indexes.has(path));
    if (added.length === 0) return indexes;
    const indexFor = indexes.size === 0 ? placesIn(firstOrder()) : unusedAmong(new Set(indexes.values()));
    for (const path of mounted) {
      const index = indexes.get(path) ?? indexFor(path);
      indexes.delete(path);
      indexes.set(path, index);
    }
    const unmounted = [...indexes.keys()].slice(0, -mounted.length);
    for (const path of unmounted.filter(isShortLived).slice(0, -MAX_UNMOUNTED_SHORT_LIVED)) indexes.delete(path);
    for (const path of indexes.keys()) if (indexes.size > mounted.length + MAX_UNMOUNTED) indexes.delete(path);
    this.save(Array.from(indexes, ([path, index]) => ({ path, index })));
    return indexes;
  }
}

function placesIn(paths: Iterable<string>): (path: string) => number {
  const places = new Map(Array.from(new Set(paths), (path, at) => [path, at + 1]));
  return (path) => places.get(path)!;
}

/** Counts on from the highest, so that a forgotten index is the last to get a new meaning. */
function unusedAmong(used: ReadonlySet<number>): () => number {
  let index = [...used].reduce((a, b) => Math.max(a, b));
  return () => {
    do index = (index % MAX_MOUNT_INDEX) + 1;
    while (used.has(index));
    return index;
  };
}
