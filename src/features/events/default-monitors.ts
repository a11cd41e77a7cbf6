import type { Origin } from '../../util/origin.js';
import { DEFAULT_OPTIONS, type MonitorLine } from './monitor-line.js';

const UCD = '.1.3.6.1.4.1.2021';

/** A name, a table's entry or a group of UCD-SNMP-MIB, its error flag, and the objects that say what is wrong. */
const WATCHED = [
  ['process table', '2.1', 100, [2, 101]],
  ['memory', '4', 100, [2, 101]],
  ['extTable', '8.1', 100, [2, 101]],
  ['dskTable', '9.1', 100, [2, 101]],
  ['laTable', '10.1', 100, [2, 101]],
  ['fileTable', '15.1', 100, [2, 101]],
  ['snmperrs', '101', 100, [101]],
] as const;

export function defaultMonitors(origin: Origin): MonitorLine[] {
  return WATCHED.map(([name, parent, flag, objects]) => ({
    ...DEFAULT_OPTIONS,
    kind: 'monitor',
    origin,
    name,
    oid: `${UCD}.${parent}.${flag}`,
    expression: { test: 'boolean', comparison: 'unequal', value: 0 },
    objects: objects.map((id) => ({ oid: `${UCD}.${parent}.${id}`, isWildcard: true })),
  }));
}
