import { formatOid, type Oid } from '../../../protocol/oid.js';

const inMib2 = (suffix: string): string => `.1.3.6.1.2.1.${suffix}`;
const inUcd = (suffix: string): string => `.1.3.6.1.4.1.2021.${suffix}`;

/** Tables that snmpd registers column by column. */
const BY_COLUMN = new Set([
  ...['3.1', '4.20', '4.21', '4.22', '25.2.3', '55.1.5'].map(inMib2),
  ...[2, 3, 4, 5, 6, 7, 8].map((table) => inMib2(`25.3.${table}`)),
  ...['2', '9', '10', '13.15.1', '15'].map(inUcd),
]);
/** Groups that it registers whole, and the members of each that it also registers by themselves. */
const BY_GROUP = new Map([
  [inMib2('4'), [1, 2, 25, 26, 32, 33, 34, 35, 36, 37]],
  [inMib2('5'), [29, 30]],
  [inMib2('6'), [13, 19, 20]],
  [inMib2('7'), [5, 7]],
  [inUcd('4'), [100, 101]],
  [inUcd('11'), []],
]);
/** What snmpd does not serve. Whoever registers any part of it, or anything around it, has it as under snmpd. */
const BEYOND_SNMPD = new Set(['10.131', '17', '25.4.1', '25.6.1', '25.6.2', '104'].map(inMib2));
const LOWEST_RANK = 1;

/**
 * The length of the registration by which snmpd serves this object. The longer of two registrations wins, so with the
 * same lengths, the same subagents and `pass` lines win and lose as under snmpd.
 */
export function rankAsInSnmpd(subtree: Oid): number {
  if (BEYOND_SNMPD.has(formatOid(subtree))) return LOWEST_RANK;
  if (BY_COLUMN.has(formatOid(subtree))) return subtree.length + 2;
  const apart = BY_GROUP.get(formatOid(subtree.slice(0, -1)));
  return apart && !apart.includes(subtree.at(-1)!) ? subtree.length - 1 : subtree.length;
}
