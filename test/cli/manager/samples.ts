/** A MIB with every syntax, and values for it that include the wrong and the odd. */
import { compareOids, parseOid } from '../../../protocol/oid.js';
import { Type, type Value, type Varbind } from '../../../protocol/value.js';

export const ROOT = '.1.3.6.1.4.1.8072.9999.7';

export const int = (data: number): Value => ({ type: Type.Integer, data });
export const text = (data: string): Value => ({ type: Type.OctetString, data: Buffer.from(data) });
export const hex = (data: string): Value => ({ type: Type.OctetString, data: Buffer.from(data, 'hex') });
const gauge = (data: number): Value => ({ type: Type.Gauge32, data });
const ticks = (data: number): Value => ({ type: Type.TimeTicks, data });
const oid = (data: string): Value => ({ type: Type.ObjectIdentifier, data: parseOid(data) });
const opaque = (data: string): Value => ({ type: Type.Opaque, data: Buffer.from(data, 'hex') });
const counter: Value = { type: Type.Counter32, data: 2 ** 32 - 1 };
const big: Value = { type: Type.Counter64, data: 2n ** 64n - 1n };
const address: Value = { type: Type.IpAddress, data: Uint8Array.of(192, 0, 2, 1) };
export const at = (suffix: string, value: Value): Varbind => ({ name: parseOid(`${ROOT}.${suffix}`), value });

const INTEGERS = [0, 1, 5, -5, 1234, -1234, 2 ** 31 - 1, -(2 ** 31)].map(int);
const STRINGS = [
  ...['', 'plain', 'say "hi" \\ there', 'two\nlines\tand a tab', 'dos\r\nline', 'nul\0', 'Zürich'].map(text),
  ...['00', '000aff', 'ab'.repeat(16), '41'.repeat(16) + 'ff', '0141'.repeat(16), '7f41'.repeat(20)].map(hex),
];
const TICKS = [0, 99, 360_000, 8_640_000, 17_280_001, 2 ** 32 - 1].map(ticks);
const OIDS = ['.0.0', '.1.3.6.1.2.1.2.2.1.2.7', '.1.3.6.1.4.1.99999.1', '.2.999.4294967295'].map(oid);
const OPAQUES = ['9f78043fc00000', '9f7804bdcccccd', '9f78043c000000', '9f78047f7fffff', '9f7908400921fb54442d18']
  .concat(['9f760105', '9f7a01fb', '9f7b0900ffffffffffffffff', '010203', ''])
  .map(opaque);
const ONE_OF_EACH = [int(1), text('ab'), hex('c3a9'), gauge(1), counter, big, ticks(1), address, OIDS[1]!, OPAQUES[0]!];

/** Each object holds the first values, and then one of every type. */
const SCALARS: [name: string, syntax: string, values: Value[]][] = [
  ['Integer', 'Integer32 UNITS "volts"', INTEGERS],
  ['Ranged', 'Integer32 (1..10 | 20)', []],
  ['Enum', 'INTEGER { on(1), off(5), minus(-5) } UNITS "states"', INTEGERS],
  ['Hundredths', 'Hundredths UNITS "degrees"', INTEGERS],
  ['HexNumber', 'HexNumber', INTEGERS],
  ['OctalNumber', 'OctalNumber', INTEGERS],
  ['BinaryNumber', 'BinaryNumber', INTEGERS],
  ['Gauge', 'Gauge32 UNITS "bytes"', [0, 2 ** 32 - 1].map(gauge)],
  ['Unsigned', 'Unsigned32 (0..100)', []],
  ['Tenths', 'Tenths', [0, 5, 123, 2 ** 32 - 1].map(gauge)],
  ['Counter', 'Counter32 UNITS "packets"', []],
  ['Big', 'Counter64 UNITS "octets"', []],
  ['Ticks', 'TimeTicks UNITS "centiseconds"', TICKS],
  ['Octets', 'OCTET STRING UNITS "things"', STRINGS],
  ['Short', 'OCTET STRING (SIZE (2..4))', []],
  ['Text', 'DisplayString UNITS "words"', [...STRINGS.slice(0, 9), hex('5afc72696368')]],
  ['Utf8', 'SnmpAdminString', STRINGS.slice(0, 7)],
  ['Mac', 'MacAddress', ['000a0bff1020', ''].map(hex)],
  ['Date', 'DateAndTime', ['07d20c0a02040608', '07ea0101173b3b002d051e'].map(hex)],
  ['Ipv6', 'InetAddressIPv6', [hex('20010db8000000000000000000000001')]],
  ['Bits', 'BITS { first(0), second(1), twelfth(11) } UNITS "flags"', ['', '00', 'c010', '21'].map(hex)],
  ['Oid', 'OBJECT IDENTIFIER UNITS "names"', OIDS],
  ['Address', 'IpAddress UNITS "hosts"', []],
  ['Opaque', 'Opaque UNITS "blobs"', OPAQUES],
];

/** The parts of each table's index, and its instances. */
const TABLES: [name: string, index: string[], instances: string[]][] = [
  ['Plain', ['Integer32 (1..100)'], ['1', '2', '10']],
  ['Named', ['DisplayString', 'IMPLIED DisplayString'], ['0.97', '2.97.34.98.46.99', '1.200.65']],
  ['Binary', ['OCTET STRING', 'OCTET STRING (SIZE (2))', 'MacAddress'], ['2.104.105.111.107.0.10.11.255.16.32']],
  ['Mixed', ['INTEGER { red(1) }', 'IpAddress', 'TimeTicks', 'Unsigned32'], ['1.10.0.0.1.500.7', '2.10.0.0.1.0.7.9']],
  ['Linked', ['OBJECT IDENTIFIER', 'IMPLIED OBJECT IDENTIFIER'], ['3.1.3.6.1.3.6.1.2.1.1']],
  [
    'Inet',
    ['InetAddressType', 'InetAddress'],
    ['0.0', '1.4.192.0.2.1', `2.16.254.128${'.0'.repeat(13)}.1`, '3.8.10.0.0.1.0.0.0.2', '16.2.97.98'],
  ],
  ['Empty', ['Integer32'], []],
];
const COLUMNS: [name: string, syntax: string, value: Value][] = [
  ['Label', 'DisplayString', text('one\ntwo')],
  ['State', 'INTEGER { up(1) }', int(1)],
  ['Load', 'Gauge32 UNITS "percent"', gauge(42)],
  ['Data', 'OCTET STRING', hex('00ff')],
];

const object = (name: string, syntax: string, access: string, place: string, index = '') =>
  `${name} OBJECT-TYPE SYNTAX ${syntax} MAX-ACCESS ${access} STATUS current DESCRIPTION "" ${index} ::= { ${place} }`;
const convention = (name: string, hint: string, syntax: string) =>
  `${name} ::= TEXTUAL-CONVENTION DISPLAY-HINT "${hint}" STATUS current DESCRIPTION "" SYNTAX ${syntax}`;

function tableText([name, index]: (typeof TABLES)[number], position: number) {
  const row = `row${name}`;
  const keys = index.map((syntax, part) => [`Key${part}`, syntax.replace('IMPLIED ', '')]);
  const members = [...keys, ...COLUMNS];
  const indexText = index.map((syntax, part) => `${syntax.startsWith('IMPLIED') ? 'IMPLIED ' : ''}${row}Key${part}`);
  return [
    object(`${row}Table`, `SEQUENCE OF ${name}Entry`, 'not-accessible', `sampleTables ${position + 1}`),
    object(`${row}Entry`, `${name}Entry`, 'not-accessible', `${row}Table 1`, `INDEX { ${indexText.join(', ')} }`),
    `${name}Entry ::= SEQUENCE { ${members.map(([each, syntax]) => `${row}${each} ${syntax!.replace(/ (\(|\{|UNITS).*/, '')}`).join(', ')} }`,
    ...members.map(([each, syntax], arc) =>
      object(row + each, syntax!, arc < keys.length ? 'not-accessible' : 'read-write', `${row}Entry ${arc + 1}`),
    ),
  ];
}

export const SAMPLE_MIB = [
  `SAMPLE-MIB DEFINITIONS ::= BEGIN
IMPORTS MODULE-IDENTITY, OBJECT-TYPE, enterprises, Integer32, Unsigned32, Gauge32, Counter32, Counter64, TimeTicks,
  IpAddress, Opaque FROM SNMPv2-SMI TEXTUAL-CONVENTION, DisplayString, MacAddress, DateAndTime FROM SNMPv2-TC
  SnmpAdminString FROM SNMP-FRAMEWORK-MIB InetAddressType, InetAddress, InetAddressIPv6 FROM INET-ADDRESS-MIB;
sample MODULE-IDENTITY LAST-UPDATED "202601010000Z" ORGANIZATION "" CONTACT-INFO "" DESCRIPTION ""
  ::= { enterprises 8072 9999 7 }
sampleScalars OBJECT IDENTIFIER ::= { sample 1 }
sampleTables OBJECT IDENTIFIER ::= { sample 2 }`,
  convention('Hundredths', 'd-2', 'Integer32'),
  convention('Tenths', 'd-1', 'Unsigned32'),
  convention('HexNumber', 'x', 'Integer32'),
  convention('OctalNumber', 'o', 'Integer32'),
  convention('BinaryNumber', 'b', 'Integer32'),
  ...SCALARS.map(([name, syntax], arc) => object(`sample${name}`, syntax, 'read-write', `sampleScalars ${arc + 1}`)),
  ...TABLES.flatMap(tableText),
  'END\n',
].join('\n');

const isHole = (table: string, instance: string, column: string) =>
  table === 'Plain' && ['2 Label', '10 Load'].includes(`${instance} ${column}`);

export const SAMPLE_VALUES = [
  ...SCALARS.flatMap(([, , values], arc) =>
    [...values, ...ONE_OF_EACH].map((value, n) => at(`1.${arc + 1}.${n}`, value)),
  ),
  ...TABLES.flatMap(([table, index, instances], arc) =>
    COLUMNS.flatMap(([column, , value], n) =>
      instances
        .filter((instance) => !isHole(table, instance, column))
        .map((instance) => at(`2.${arc + 1}.1.${index.length + n + 1}.${instance}`, value)),
    ),
  ),
  ...[...INTEGERS, ...STRINGS, ...TICKS, ...OIDS, ...OPAQUES, ...ONE_OF_EACH].map((value, n) => at(`3.${n}`, value)),
].sort((a, b) => compareOids(a.name, b.name));
