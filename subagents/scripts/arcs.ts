/** The numbers of a dotted OID. */
export function arcsOf(oid: string): number[] {
  return oid.split('.').filter(Boolean).map(Number);
}

export function compareArcs(a: readonly number[], b: readonly number[]): number {
  const at = a.findIndex((arc, i) => arc !== b[i]);
  return at < 0 || at >= b.length ? a.length - b.length : a[at]! - b[at]!;
}
