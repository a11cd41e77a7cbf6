import type { Oid } from '../oid.js';

/** The size of an element whose content has `length` octets. */
export function elementSize(length: number): number {
  return length + (length < 0x80 ? 2 : length < 0x100 ? 3 : length < 0x1_0000 ? 4 : length < 0x100_0000 ? 5 : 6);
}

export function integerSize(value: number): number {
  let length = 1;
  for (let bound = 0x80; value >= bound || value < -bound; bound *= 256) length++;
  return length + 2;
}

export function unsigned64Size(value: bigint): number {
  let length = 1;
  for (let bound = 0x80n; value >= bound; bound <<= 8n) length++;
  return length + 2;
}

export function oidSize(oid: Oid): number {
  let length = arcLength(leadingArcs(oid));
  for (let i = 2; i < oid.length; i++) length += arcLength(oid[i]!);
  return elementSize(length);
}

/** X.690 §8.19.4. Missing arcs count as zero, which turns AgentX's null OID into zeroDotZero. */
export function leadingArcs(oid: Oid): number {
  return (oid[0] ?? 0) * 40 + (oid[1] ?? 0);
}

function arcLength(arc: number): number {
  return arc < 0x80 ? 1 : arc < 0x4000 ? 2 : arc < 0x20_0000 ? 3 : arc < 0x1000_0000 ? 4 : 5;
}
