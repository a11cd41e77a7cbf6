/** The value at `key`, which is created if there is none. */
export function obtain<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

/** The rules whose key none of `others` has. */
export function withoutIndexesOf<R, T extends R>(
  rules: readonly T[],
  others: readonly R[],
  keyOf: (rule: R) => string,
): T[] {
  if (rules.length === 0) return [];
  const taken = new Set(others.map(keyOf));
  return rules.filter((rule) => !taken.has(keyOf(rule)));
}

/** Map.groupBy, which Node 20 lacks. */
export function groupBy<K, T>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) obtain(groups, keyOf(item), (): T[] => []).push(item);
  return groups;
}

/** Like `obtain`, in a map that keeps only the `limit` entries used last. */
export function obtainRecent<K, V>(map: Map<K, V>, key: K, limit: number, create: () => V): V {
  const value = map.get(key) ?? create();
  map.delete(key);
  map.set(key, value);
  if (map.size > limit) map.delete(map.keys().next().value!);
  return value;
}

/**
 * For a map of short-lived entries: deletes the key, and gives a new map in place of an empty one. A map that has grown
 * old keeps its deleted entries alive through the young collections.
 */
export function without<K, V>(map: Map<K, V>, key: K): Map<K, V> {
  map.delete(key);
  return map.size > 0 ? map : new Map();
}
