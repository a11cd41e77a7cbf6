/** A folder like those that monitoring systems ship: many vendors, files of about 75 KB that are mostly descriptions. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const MODULES_PER_VENDOR = 40;
const WORDS =
  `the of this value when is a number port that an entry which interface for in be to agent shall not counter
  frames received since last reset configured system manager device indicates whether current state table`.split(/\s+/);
const NOUNS = 'Port Fan Power Vlan Queue Peer Session Policy Sensor Tunnel Slot Radio'.split(' ');
const FACETS = 'Name State Errors Octets Limit Mode Address Uptime Drops Level Owner Speed Flags Rate'.split(' ');
const SYNTAXES = [
  'Counter32',
  'Counter64',
  'Gauge32',
  'TruthValue',
  'IpAddress',
  'Integer32 (0..65535)',
  'VendorState',
  'DisplayString (SIZE (0..64))',
  'INTEGER {\n        other(1), -- none of these\n        enabled(2),\n        disabled(3),\n        testing(4)\n    }',
];

let seed = 1;
const below = (limit: number) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
const times = <T>(count: number, make: (at: number) => T) => Array.from({ length: count }, (_, at) => make(at));
const LINES = times(997, () => times(11, () => WORDS[below(WORDS.length)]).join(' '));
const prose = (lines: number, start: string) => times(lines, () => LINES[below(LINES.length)]).join(`\n${start}`);
const described = () => `    STATUS      current\n    DESCRIPTION\n        "${prose(2 + below(9), '        ')}."`;

const object = (name: string, syntax: string, access: string, place: string, more = '') =>
  `${name} OBJECT-TYPE\n    SYNTAX      ${syntax}\n    MAX-ACCESS  ${access}\n${described()}${more}\n    ::= { ${place} }\n`;

function table(name: string, place: string) {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Entry`;
  const columns = times(4 + below(10), (at) => [name + FACETS[at], SYNTAXES[below(SYNTAXES.length)]]);
  const members = [[`${name}Index`, 'Integer32'], ...columns].map(
    ([id, syntax]) => `    ${id} ${syntax.split(' ')[0]}`,
  );
  const text = [
    `-- ${prose(2, '-- ')}\n`,
    object(`${name}Table`, `SEQUENCE OF ${type}`, 'not-accessible', place),
    object(`${name}Entry`, type, 'not-accessible', `${name}Table 1`, `\n    INDEX { ${name}Index }`),
    `${type} ::= SEQUENCE {\n${members.join(',\n')}\n}\n`,
    object(`${name}Index`, 'Integer32 (1..4096)', 'not-accessible', `${name}Entry 1`),
    ...columns.map(([id, syntax], at) => object(id, syntax, 'read-only', `${name}Entry ${at + 2}`)),
  ];
  return { text: text.join('\n'), objects: columns.map(([id]) => id) };
}

const identity = (name: string, place: string) => `${name} MODULE-IDENTITY
    LAST-UPDATED "202001010000Z"
    ORGANIZATION "Example"
    CONTACT-INFO "${prose(3, '        ')}"
    DESCRIPTION  "${prose(12, '        ')}"
    ::= { ${place} }\n`;

const vendorModule = (vendor: number) => `VENDOR${vendor}-SMI DEFINITIONS ::= BEGIN
IMPORTS MODULE-IDENTITY, enterprises FROM SNMPv2-SMI TEXTUAL-CONVENTION FROM SNMPv2-TC;
${identity(`vendor${vendor}`, `enterprises ${100_000 + vendor}`)}
VendorState ::= TEXTUAL-CONVENTION\n${described()}\n    SYNTAX INTEGER { up(1), down(2), unknown(3) }
END\n`;

function productModule(vendor: number, product: number) {
  const top = `vendor${vendor}Product${product}`;
  const tables = times(2 + below(15), (at) => table(`${top}${NOUNS[at % NOUNS.length]}${at}`, `${top} ${at + 2}`));
  const groups = tables.map(({ objects }, at) => {
    const list = objects.join(',\n        ');
    return `${top}Group${at} OBJECT-GROUP\n    OBJECTS { ${list} }\n${described()}\n    ::= { ${top} 1 ${at + 1} }\n`;
  });
  return `-- ${prose(below(30), '-- ')}
VENDOR${vendor}-PRODUCT${product}-MIB DEFINITIONS ::= BEGIN
IMPORTS
    MODULE-IDENTITY, OBJECT-TYPE, Counter32, Counter64, Gauge32, Integer32, IpAddress FROM SNMPv2-SMI
    DisplayString, TruthValue FROM SNMPv2-TC
    OBJECT-GROUP FROM SNMPv2-CONF
    vendor${vendor}, VendorState FROM VENDOR${vendor}-SMI;
${[identity(top, `vendor${vendor} ${product}`), ...tables.map(({ text }) => text), ...groups].join('\n')}
END\n`;
}

/** The same files each time. Some vendors end their lines in CRLF, and some do not name a file after its module. */
export function writeVendorFolder(folder: string, count: number) {
  seed = 1;
  for (let at = 0; at < count; at++) {
    const [vendor, product] = [Math.floor(at / MODULES_PER_VENDOR), at % MODULES_PER_VENDOR];
    const text = product === 0 ? vendorModule(vendor) : productModule(vendor, product);
    const name = vendor % 5 === 1 ? `v${at}.mib` : `${/(\S+) DEFINITIONS/.exec(text)![1]}.txt`;
    writeFileSync(join(folder, name), vendor % 4 === 2 ? text.replaceAll('\n', '\r\n') : text);
  }
}
