import { Type, type TypeTag } from '../../../protocol/value.js';
import type { Syntax, TypeName } from './definitions.js';

export const WIRE_TYPES: Readonly<Record<TypeName, TypeTag>> = {
  Integer32: Type.Integer,
  TruthValue: Type.Integer,
  RowStatus: Type.Integer,
  TestAndIncr: Type.Integer,
  Unsigned32: Type.Gauge32,
  Gauge32: Type.Gauge32,
  Counter32: Type.Counter32,
  Counter64: Type.Counter64,
  TimeTicks: Type.TimeTicks,
  OctetString: Type.OctetString,
  DisplayString: Type.OctetString,
  InetAddress: Type.OctetString,
  Bits: Type.OctetString,
  DateAndTime: Type.OctetString,
  ObjectIdentifier: Type.ObjectIdentifier,
  IpAddress: Type.IpAddress,
  Opaque: Type.Opaque,
  Float: Type.Opaque,
};

/** Plugins in plain JavaScript have no compiler to catch this. */
export function checkSyntax({ type }: Syntax, objectName: string): void {
  if (Object.hasOwn(WIRE_TYPES, type)) return;
  throw new TypeError(
    `${objectName}: ${JSON.stringify(type)} is not one of the types ${Object.keys(WIRE_TYPES).join(', ')}`,
  );
}

export interface Labels {
  readonly numbers: ReadonlyMap<string, number>;
  readonly names: ReadonlyMap<number, string>;
}

/** RFC 2579 */
const ROW_STATUS = { active: 1, notInService: 2, notReady: 3, createAndGo: 4, createAndWait: 5, destroy: 6 };
const labelCache = new WeakMap<object, Labels>();

export function labelsOf(syntax: Syntax): Labels | undefined {
  const enums = syntax.type === 'RowStatus' ? ROW_STATUS : syntax.enums;
  if (!enums) return undefined;
  let labels = labelCache.get(enums);
  if (!labels) {
    const entries = Object.entries(enums);
    labels = { numbers: new Map(entries), names: new Map(entries.map(([name, number]) => [number, name])) };
    labelCache.set(enums, labels);
  }
  return labels;
}

/** Enough octets for every named bit (RFC 3417 §8). */
export function bitsSize({ enums = {} }: Syntax): number {
  return (Math.max(-1, ...Object.values(enums)) >> 3) + 1;
}

export function isAllowed(intervals: Syntax['ranges'], number: number): boolean {
  return !intervals || intervals.some((interval) => interval[0] <= number && number <= interval[1]);
}

/** RFC 2579 */
export function nextSpinValue(value: number): number {
  return (value + 1) % 2 ** 31;
}
