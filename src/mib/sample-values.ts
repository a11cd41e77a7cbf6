/** Values that fit a definition, for a generated plugin to start with. */
import { formatOctets } from '../../protocol/smi/display-hint.js';
import type {
  ColumnDefinition,
  IndexDefinition,
  NotificationDefinition,
  Syntax,
  TableDefinition,
} from '../shared/objects/definitions.js';
import { Code, type Data } from './code.js';

type Intervals = Syntax['ranges'];

/** The allowed value that is closest to the wish. */
function closest(wish: number, intervals: Intervals): number {
  const candidates = intervals?.map(([min, max]) => Math.min(Math.max(wish, min), max)) ?? [wish];
  return candidates.reduce((best, each) => (Math.abs(each - wish) < Math.abs(best - wish) ? each : best));
}

function sampleOctets({ sizes, hint }: Syntax, isIndex: boolean): Data {
  const isMac = hint === '1x:';
  const length = closest(isMac ? 6 : Number(isIndex), sizes);
  return isMac ? formatOctets(hint, new Uint8Array(length)) : new Code(`new Uint8Array(${length})`);
}

export function sampleValue(syntax: Syntax, isIndex = false): Data {
  const { type, enums, ranges, sizes } = syntax;
  switch (type) {
    case 'Bits':
      return [];
    case 'DisplayString': {
      const length = closest('example'.length, sizes);
      return 'example'.padEnd(length, '-').slice(0, length);
    }
    case 'OctetString':
    case 'Opaque':
      return sampleOctets(syntax, isIndex);
    case 'InetAddress':
      return closest(4, sizes) === 4 ? '192.0.2.1' : sampleOctets(syntax, isIndex);
    case 'IpAddress':
      return '192.0.2.1';
    case 'ObjectIdentifier':
      return '.0.0';
    case 'DateAndTime':
      return new Code('new Date()');
    case 'TruthValue':
      return false;
    case 'RowStatus':
      return 'active';
    case 'Counter64':
      return BigInt(closest(0, ranges));
    default:
      return enums ? sampleLabel(enums, isIndex) : closest(Number(isIndex), ranges);
  }
}

function sampleLabel(enums: Readonly<Record<string, number>>, isIndex: boolean): string {
  // An InetAddressType has to agree with the sample address.
  if (Object.hasOwn(enums, 'ipv4')) return 'ipv4';
  const labels = Object.keys(enums);
  return labels.find((label) => !isIndex || enums[label]! >= 0) ?? labels[0]!;
}

const sampleIndex = (index: readonly IndexDefinition[] = []): [string, Data][] =>
  index.map((part) => [part.name, sampleValue(part, true)]);

/** The DEFVAL, where there is one. */
export function startingValue(syntax: Syntax, value: ColumnDefinition['default']): Data {
  if (typeof value !== 'object' || syntax.type === 'Bits') return value ?? sampleValue(syntax);
  return new Code(`Uint8Array.of(${value.join(', ')})`);
}

export function sampleRow({ index, columns }: TableDefinition): Record<string, Data> {
  const values = Object.entries(columns).flatMap(([name, column]): [string, Data][] => {
    if (column.access === 'not-accessible' || index.some((part) => part.name === name)) return [];
    return [[name, typeof column.default === 'object' ? sampleValue(column) : startingValue(column, column.default)]];
  });
  return Object.fromEntries([...sampleIndex(index), ...values]);
}

export function sampleNotification({ objects = {} }: NotificationDefinition): Record<string, Data> {
  const index = Object.values(objects).flatMap((object) => sampleIndex(object.index));
  const values = Object.entries(objects).map(([name, object]) => [name, sampleValue(object)]);
  return { ...Object.fromEntries(index), ...Object.fromEntries([...values, ...index]) };
}
