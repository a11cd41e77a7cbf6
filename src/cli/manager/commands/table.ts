import { compareOids, type Oid } from '../../../../protocol/oid.js';
import { splitInstance } from '../../../../protocol/smi/instance.js';
import { indexOf, type MibNode } from '../../../../protocol/smi/node.js';
import { isException, type Value } from '../../../../protocol/value.js';
import { obtain } from '../../../util/collections.js';
import { UserError } from '../../../util/errors.js';
import { DEFAULT_REPETITIONS } from './bulkget.js';
import { Exit, type Invocation, type ManagerCommand } from './command.js';
import { csvLine } from '../printing/csv.js';
import { type Plain, plainIndex, plainValue } from '../../../client/mib/plain-value.js';
import { printInstance, printName } from '../printing/name.js';
import { printValue } from '../printing/value.js';
import { Subtree } from './subtree.js';
import { briefHeadings, layOut } from '../printing/table-layout.js';

const MAX_VALUES = 2_000_000;
const MIN_TERMINAL_WIDTH = 20;
const MAX_WIDTH = 65_535;

interface Row {
  readonly instance: Oid;
  readonly cells: Map<MibNode, Value>;
}

interface Table {
  readonly node: MibNode;
  /** Those that can be read. */
  readonly columns: readonly MibNode[];
}

export const table: ManagerCommand = {
  operands: 'TABLE',
  options: {
    '-Cb': 'leave the common start out of the headings',
    '-CB': 'use GetNext, not GetBulk',
    '-Cc WIDTH': 'make every column this wide',
    '-Cf TEXT': 'separate the columns with this, and do not align them',
    '-Ch': 'print only the headings',
    '-CH': 'print no headings',
    '-Ci': 'print the index of each row',
    '-Cl': 'align to the left',
    '-Cr COUNT': `max-repetitions (${DEFAULT_REPETITIONS})`,
    '-Cw WIDTH': "print in parts this wide (the terminal's width; 0 for one part)",
    '--csv': 'print CSV',
  },
  examples: ['-c public localhost ifTable', '-c public --csv localhost hrStorageTable'],
  async run(invocation) {
    const { options, results } = invocation;
    if (results.isJson && options.has('--csv')) throw new UserError('give --json or --csv, not both');
    const found = findTable(invocation);
    const { exit, rows } = options.has('Ch') ? { exit: Exit.ok, rows: [] } : await readRows(invocation, found);
    if (exit !== Exit.ok) return exit;
    if (results.isJson) printJson(invocation, found, inOrder(rows));
    else if (options.has('--csv')) printCsv(invocation, found, inOrder(rows));
    else printText(invocation, found, rows);
    return Exit.ok;
  },
};

function findTable({ operands, names, style }: Invocation): Table {
  if (operands.length !== 1) throw new UserError('give one table after the agent, such as ifTable');
  const oid = names.read(operands[0]!);
  const path = style.mib.path(oid);
  const node = path.findLast(({ kind }) => kind === 'table');
  if (!node || node.oid.length !== oid.length) {
    const remedy = node ? `did you mean ${node.name}?` : 'load its MIB with -m, or use agentxd walk';
    throw new UserError(`${operands[0]} is not known as a table; ${remedy}`);
  }
  const columns = (node.row?.columns ?? []).filter(({ access }) => access !== 'not-accessible');
  if (columns.length === 0) throw new UserError(`${node.name} has no column that can be read`);
  return { node, columns };
}

async function readRows(invocation: Invocation, { node, columns }: Table): Promise<{ exit: Exit; rows: Row[] }> {
  const { options, session } = invocation;
  const entry = node.row!.oid;
  const byArc = new Map(columns.map((column) => [column.oid.at(-1), column]));
  const usesBulk = !options.has('CB') && !session.isV1;
  const subtree = new Subtree(invocation, entry, usesBulk ? (options.count('Cr') ?? DEFAULT_REPETITIONS) : undefined);
  const rows = new Map<string, Row>();
  let count = 0;
  const exit = await subtree.read(({ name, value }) => {
    if (++count > MAX_VALUES) throw new UserError(`the table has over ${MAX_VALUES} values; use agentxd bulkwalk`);
    const column = byArc.get(name[entry.length]);
    const instance = name.slice(entry.length + 1);
    if (column && !isException(value))
      obtain(rows, instance.join(), () => ({ instance, cells: new Map() })).cells.set(column, value);
    return true;
  });
  // With GetBulk, snmptable puts a row that lacks the first column after the others.
  return { exit, rows: usesBulk ? [...rows.values()] : inOrder([...rows.values()]) };
}

function inOrder(rows: readonly Row[]): Row[] {
  return rows.toSorted((a, b) => compareOids(a.instance, b.instance));
}

function printText(
  { options, output, style: given }: Invocation,
  { node, columns }: Table,
  rows: readonly Row[],
): void {
  const style = { ...given, quick: true };
  const title = printName(style, node.oid);
  const labels = columns.map(({ name }) => name);
  const separator = options.value('Cf');
  const isPlain = separator === undefined && !options.has('Cw') && !options.has('CH');
  const fitTo = isPlain && output.terminalWidth ? Math.max(output.terminalWidth, MIN_TERMINAL_WIDTH) : undefined;
  const lines = layOut(
    {
      title,
      headings: options.has('Cb') ? briefHeadings(labels) : labels,
      rows: rows.map(({ instance, cells }) => ({
        index: printInstance(style, columns[0]!, instance).replace(/^\./, ''),
        cells: columns.map((column) =>
          cells.has(column) ? printValue(style, { name: column.oid, value: cells.get(column)! }) : '?',
        ),
      })),
    },
    {
      separator,
      lineWidth: options.count('Cw', 0, MAX_WIDTH) || fitTo,
      columnWidth: options.count('Cc', 1, MAX_WIDTH),
      alignLeft: options.has('Cl'),
      index: options.has('Ci'),
      fits: fitTo !== undefined,
      headings: !options.has('CH'),
    },
  );
  if (rows.length > 0 || options.has('Ch')) for (const line of lines) output.line(line);
  if (rows.length === 0) output.line(`${title}: No entries`);
}

/** By name: the parts of the index, and then the other columns. */
function plainRow({ columns }: Table, { instance, cells }: Row): Map<string, Plain> {
  const index = indexOf(columns[0]);
  const { values } = splitInstance(index, instance);
  const row = new Map(
    index.map(({ node }, at) => [node?.name ?? `index${at + 1}`, values[at] ? plainIndex(values[at]) : null]),
  );
  for (const column of columns) {
    const value = cells.get(column);
    row.set(column.name, value ? plainValue(value, column.syntax) : (row.get(column.name) ?? null));
  }
  return row;
}

function printJson({ results }: Invocation, found: Table, rows: readonly Row[]): void {
  for (const row of rows)
    results.element({ instance: row.instance.join('.'), values: Object.fromEntries(plainRow(found, row)) });
}

function printCsv({ options, output }: Invocation, found: Table, rows: readonly Row[]): void {
  if (!options.has('CH')) output.line(csvLine(plainRow(found, { instance: [], cells: new Map() }).keys()));
  for (const row of rows) output.line(csvLine(plainRow(found, row).values()));
}
