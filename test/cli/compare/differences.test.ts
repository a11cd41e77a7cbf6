import { expect, test } from 'vitest';
import { formatOid } from '../../../protocol/oid.js';
import { formatName, parseName } from '../../../protocol/smi/names.js';
import { Type } from '../../../protocol/value.js';
import { findDifferences, lasting } from '../../../src/cli/compare/differences.js';
import { loadMib } from '../../../src/mib/load.js';
import { mibModules } from '../../../src/mib/search-path.js';

const { mib } = loadMib({ folders: [], modules: mibModules() });
type Values = Record<string, string | number>;

function snapshot(values: Values) {
  const varbinds = Object.entries(values).map(([name, data]) => ({
    name: parseName(mib, name),
    value:
      typeof data === 'string' ? { type: Type.OctetString, data: Buffer.from(data) } : { type: Type.Integer, data },
  }));
  return new Map(varbinds.map((varbind) => [formatOid(varbind.name), varbind]));
}

const differences = (before: Values, after: Values) => findDifferences(mib, snapshot(before), snapshot(after));
const told = (list: ReturnType<typeof differences>) =>
  list.map(({ kind, before }) => `${kind} ${formatName(mib, before.name, { style: 'short', numericIndex: true })}`);
const ROUTE = (policy: number) => `1.4.192.0.2.0.24.3.0.0.${policy}.0.0`;

test.each<[string, Values, Values, string[]]>([
  [
    'rows that swap their indexes are followed, with their other columns',
    { 'dskIndex.1': 1, 'dskPath.1': '/', 'dskPath.2': '/var', 'dskTotal.1': 10, 'dskTotal.2': 20 },
    { 'dskIndex.2': 2, 'dskPath.1': '/var', 'dskPath.2': '/', 'dskTotal.1': 21, 'dskTotal.2': 10 },
    ['index dskPath.1', 'index dskPath.2', 'value dskTotal.2'],
  ],
  ['a renamed row stays', { 'hrDeviceDescr.1': 'a' }, { 'hrDeviceDescr.1': 'b' }, ['value hrDeviceDescr.1']],
  [
    'of rows with one name, the last is lost',
    { 'hrDeviceDescr.1': 'cpu', 'hrDeviceDescr.2': 'cpu' },
    { 'hrDeviceDescr.1': 'cpu' },
    ['missing hrDeviceDescr.2'],
  ],
  [
    'a route with another policy has moved',
    { [`inetCidrRouteIfIndex.${ROUTE(5)}`]: 2 },
    { [`inetCidrRouteIfIndex.${ROUTE(2)}`]: 2 },
    [`index inetCidrRouteIfIndex.${ROUTE(5)}`],
  ],
  [
    'processes come and go, but their columns and types count',
    { 'hrSWRunName.7': 'a', 'hrSWRunPath.7': 'a', 'hrSWRunType.7': 1 },
    { 'hrSWRunName.8': 'b', 'hrSWRunType.8': 'x' },
    ['missing hrSWRunPath.7', 'type hrSWRunType.7'],
  ],
  [
    'free memory moves, and its total does not',
    { 'memTotalReal.0': 8, 'memAvailReal.0': 1 },
    { 'memTotalReal.0': 9, 'memAvailReal.0': 2 },
    ['value memTotalReal.0'],
  ],
])('%s', (_, before, after, expected) => {
  expect(told(differences(before, after))).toEqual(expected);
});

test('a difference lasts only if both readings have it, with the same values', () => {
  const first = differences(
    { 'sysName.0': 'a', 'sysDescr.0': '1', 'ifDescr.1': 'x' },
    { 'sysName.0': 'b', 'sysDescr.0': '2' },
  );
  const second = differences(
    { 'sysName.0': 'a', 'sysDescr.0': '1', 'ifDescr.2': 'y' },
    { 'sysName.0': 'b', 'sysDescr.0': '3' },
  );
  expect(told(lasting(first, second))).toEqual(['value sysName.0']);
});
