/** What `mib translate` prints for -Tp, -Tz and -Td. The first two are laid out as snmptranslate does it. */
import { childrenInOrder, descend, type Branch } from '../../protocol/smi/mib.js';
import type { BaseType, IndexPart, MibDefault, MibNode, MibSyntax } from '../../protocol/smi/node.js';
import type { Interval } from '../../protocol/smi/source.js';

const TYPE_COLUMN: Readonly<Record<BaseType, string>> = {
  INTEGER: 'INTEGER',
  Integer32: 'Integer32',
  Unsigned32: 'Unsigned',
  Gauge32: 'Gauge',
  Counter32: 'Counter',
  Counter64: 'Counter64',
  TimeTicks: 'TimeTicks',
  'OCTET STRING': 'String',
  BITS: 'BitString',
  'OBJECT IDENTIFIER': 'ObjID',
  IpAddress: 'IpAddr',
  NetworkAddress: 'NetAddr',
  Opaque: 'Opaque',
};

const ACCESS_COLUMN: Readonly<Record<string, string>> = {
  'not-accessible': '----',
  'accessible-for-notify': '---N',
  'read-only': '-R--',
  'write-only': '--W-',
  'read-write': '-RW-',
  'read-create': 'CR--',
};

const intervalsText = (intervals: readonly Interval[]): string =>
  intervals.map(([min, max]) => (min === max ? min : `${min}..${max}`)).join(' | ');
const enumsText = (enums: ReadonlyMap<string, number>): string =>
  [...enums].map(([label, value]) => `${label}(${value})`).join(', ');
const partName = ({ node, syntax }: IndexPart): string => node?.name ?? syntax.base;

/** Every name below the branch, with its OID. */
export function listNames(top: Branch): [name: string, oid: string][] {
  return [...descend(top)].flatMap(({ oid, nodes }) => {
    const names = new Set(nodes.filter((node) => node.module).map((node) => node.name));
    return [...names].map((name): [string, string] => [name, oid.join('.')]);
  });
}

export function drawTree(branch: Branch, indent = '', isLast = true): string[] {
  const [node] = branch.nodes;
  const below = indent + (isLast ? ' ' : '|');
  const label = `${node?.name ?? ''}(${branch.oid.at(-1)})`;
  const lines = [`${indent}+--${node?.syntax ? ` ${objectColumns(node, node.syntax)} ` : ''}${label}`];
  if (node?.syntax) lines.push(...syntaxNotes(node.syntax).map((note) => `${below}        ${note}`));
  if (node?.index && !node.augments) lines.push(`${below}  |  Index: ${node.index.map(partName).join(', ')}`);

  const children = childrenInOrder(branch);
  children.forEach((child, at) => {
    const before = children[at - 1];
    const standsApart =
      isHeading(child) || (before ? isHeading(before) || before.children.size > 0 : isHeading(branch));
    if (standsApart) lines.push(`${below}  |`);
    for (const line of drawTree(child, `${below}  `, at === children.length - 1)) lines.push(line);
  });
  return lines;
}

const isHeading = ({ nodes: [node] }: Branch): boolean => !node?.macro || node.kind === 'table' || node.kind === 'row';

function objectColumns({ access = '' }: MibNode, { base, enums }: MibSyntax): string {
  return `${ACCESS_COLUMN[access]} ${(enums && base === 'INTEGER' ? 'EnumVal' : TYPE_COLUMN[base]).padEnd(9)}`;
}

function syntaxNotes({ conventions: [convention], enums, ranges, sizes }: MibSyntax): string[] {
  return [
    convention && `Textual Convention: ${convention}`,
    enums && `Values: ${enumsText(enums)}`,
    ranges && `Range: ${intervalsText(ranges)}`,
    sizes && `Size: ${intervalsText(sizes)}`,
  ].filter((note) => note !== undefined);
}

function syntaxText({ base, enums, ranges, sizes }: MibSyntax): string {
  if (enums) return `${base} {${enumsText(enums)}}`;
  if (sizes) return `${base} (SIZE (${intervalsText(sizes)}))`;
  return ranges ? `${base} (${intervalsText(ranges)})` : base;
}

function defaultText(value: MibDefault, { enums }: MibSyntax): string {
  if ('bits' in value) return `{ ${value.bits.join(', ')} }`;
  if ('oid' in value) return `{ ${value.oid.join(' ')} }`;
  if ('number' in value) {
    return [...(enums ?? [])].find(([, number]) => number === Number(value.number))?.[0] ?? String(value.number);
  }
  const octets = Buffer.from(value.octets);
  return /^[ -~]*$/.test(octets.toString()) ? `"${octets.toString()}"` : `'${octets.toString('hex')}'H`;
}

/** A node's definition, with its textual conventions spelled out. */
export function describeNode(node: MibNode): string[] {
  const { syntax, index, augments, objects } = node;
  const braces = (names: readonly string[]): string => `{ ${names.join(', ')} }`;
  const quoted = (text: string | undefined): string | undefined => text && `"${text}"`;
  const clauses: [string, string | undefined][] = [
    ['-- FROM', node.module],
    ['-- TYPE', syntax?.conventions.join(', ')],
    ['SYNTAX', syntax && syntaxText(syntax)],
    ['DISPLAY-HINT', quoted(syntax?.hint)],
    ['UNITS', quoted(node.units)],
    ['MAX-ACCESS', node.access],
    ['STATUS', node.status],
    ['AUGMENTS', augments && braces([augments.name])],
    ['INDEX', index && braces(index.map((part) => (part.implied ? 'IMPLIED ' : '') + partName(part)))],
    ['OBJECTS', objects && braces(objects.map((object) => object.name))],
    ['DEFVAL', node.default && syntax && braces([defaultText(node.default, syntax)])],
    ['DESCRIPTION', quoted(node.description?.trim().replace(/[ \t]*\n[ \t]*/g, `\n${' '.repeat(16)}`))],
  ];
  const lines = clauses.flatMap(([name, value]) => (value ? `  ${name.padEnd(13)}${value}`.split('\n') : []));
  return [
    `${node.name} ${node.macro ?? 'OBJECT IDENTIFIER'}`,
    ...lines.map((line) => line.trimEnd()),
    `::= { ${node.oid.join(' ')} }`,
  ];
}
