export type Oid = readonly number[];

/** RFC 2578 §3.5 */
export const MAX_ARC = 0xffff_ffff;
export const MAX_ARCS = 128;

/** Sorts after every real name, so that an unbounded range needs no special case. */
export const AFTER_ALL: Oid = [MAX_ARC + 1];

export function compareOids(a: Oid, b: Oid): number {
  const shared = a.length < b.length ? a.length : b.length;
  for (let i = 0; i < shared; i++) {
    if (a[i] !== b[i]) return a[i]! < b[i]! ? -1 : 1;
  }
  return a.length - b.length;
}

export function oidsEqual(a: Oid, b: Oid): boolean {
  return a.length === b.length && isWithin(a, b);
}

/** True for the root itself too. */
export function isWithin(name: Oid, root: Oid): boolean {
  if (name.length < root.length) return false;
  for (let i = root.length - 1; i >= 0; i--) {
    if (name[i] !== root[i]) return false;
  }
  return true;
}

export function minOid(a: Oid, b: Oid): Oid {
  return compareOids(a, b) <= 0 ? a : b;
}

/** The first name after `root` and everything below it. */
export function subtreeEnd(root: Oid): Oid {
  const last = root.findLastIndex((arc) => arc < MAX_ARC);
  if (last < 0) return AFTER_ALL;
  const end = root.slice(0, last + 1);
  end[last]!++;
  return end;
}

/** The name that directly follows `name`: nothing sorts between the two. */
export function justAfter(name: Oid): Oid {
  return name.length < MAX_ARCS ? [...name, 0] : subtreeEnd(name);
}

/** BER folds the first two arcs into one, which restricts them (X.690 §8.19.4). */
export function isEncodable(oid: Oid): boolean {
  return oid.length >= 2 && oid.length <= MAX_ARCS && (oid[0] === 2 || (oid[0]! < 2 && oid[1]! < 40));
}

/** Reads dotted numbers, with or without the leading dot. */
export function parseOid(text: string): Oid {
  if (!/^\.?\d+(\.\d+)*$/.test(text)) throw new RangeError(`"${text}" is not a numeric OID such as .1.3.6.1.2.1`);
  // `map` would make an array of another kind than the decoders do, and V8 then converts each one that meets it.
  const arcs: number[] = [];
  for (const word of text.split('.')) if (word) arcs.push(parseInt(word, 10));
  if (arcs.length > MAX_ARCS) throw new RangeError(`an OID has at most ${MAX_ARCS} numbers, not ${arcs.length}`);
  if (arcs.some((arc) => arc > MAX_ARC)) throw new RangeError(`"${text}" has a number above ${MAX_ARC}`);
  return arcs;
}

export function formatOid(oid: Oid): string {
  return `.${oid.join('.')}`;
}

/** For an OID from AgentX that is to be shown in a MIB: zeroDotZero stands in for one that BER cannot carry. */
export function formatOidValue(oid: Oid): string {
  const padded = oid.length === 1 ? [...oid, 0] : oid;
  return isEncodable(padded) ? formatOid(padded) : '.0.0';
}
