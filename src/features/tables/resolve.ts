import { parseOid } from '../../../protocol/oid.js';
import type { Mib } from '../../../protocol/smi/mib.js';
import { moduleOfName, parseName } from '../../../protocol/smi/names.js';
import type { MibNode } from '../../../protocol/smi/node.js';
import { Type, type TypeTag, type Value } from '../../../protocol/value.js';
import { onlyWord } from '../../config/arguments.js';
import type { Directive, Report } from '../../config/section.js';
import { splitWords } from '../../config/words.js';
import { VALUE_PARSERS } from '../../daemon/arguments/values.js';
import { loadMib } from '../../mib/load.js';
import { isComplete, isReadable, tableDefinition } from '../../mib/sdk-definitions.js';
import { mibFolders, mibModules, STANDARD } from '../../mib/search-path.js';
import type { Syntax, TableDefinition } from '../../shared/objects/definitions.js';
import { fromWire } from '../../shared/objects/from-wire.js';
import { type Fields, RowIndexCodec } from '../../shared/objects/row-index.js';
import { isSetError } from '../../shared/objects/set-error.js';
import { WIRE_TYPES } from '../../shared/objects/syntax.js';
import { toWire } from '../../shared/objects/to-wire.js';
import { errorMessage, UserError } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';
import { forEachInSlices } from '../../util/slices.js';

export interface ConfiguredTable {
  readonly origin: Origin;
  readonly definition: TableDefinition;
  readonly rows: readonly Fields[];
}

interface Draft extends Omit<ConfiguredTable, 'rows'> {
  /** By the arcs of their index. */
  readonly rows: Map<string, Fields>;
}

const TYPE_WORDS: Partial<Record<TypeTag, string>> = {
  [Type.Integer]: 'integer',
  [Type.Gauge32]: 'uinteger',
  [Type.Counter32]: 'counter',
  [Type.Counter64]: 'counter64',
  [Type.TimeTicks]: 'timeticks',
  [Type.IpAddress]: 'ipaddress',
  [Type.ObjectIdentifier]: 'object_id',
};

export async function resolveTables(
  tableLines: readonly Directive[],
  rowLines: readonly Directive[],
  report: Report,
): Promise<ConfiguredTable[]> {
  const named = tableLines.flatMap(({ rest }) => moduleOfName(rest.replace(/^["']/, '')) ?? []);
  const modules = [...mibModules(process.env.MIBS), STANDARD, ...named] as const;
  const { mib } = loadMib({ folders: mibFolders(process.env.MIBDIRS), modules });
  const drafts = new Map<MibNode | undefined, Draft>();
  const each = (lines: readonly Directive[], take: (line: Directive) => void): Promise<void> =>
    forEachInSlices(lines, (line) => {
      try {
        take(line);
      } catch (error) {
        report.error(line.origin, errorMessage(error));
      }
    });

  await each(tableLines, (line) => {
    const node = findTable(mib, onlyWord(line, 'the name of a table'));
    if (!node)
      throw new UserError('no MIB has such a table; write MODULE::name, and put the MIB file in a folder of -M');
    if (!isComplete(node)) throw new UserError('the table has errors in its MIB; agentxd mib check lists them');
    const first = drafts.get(node)?.origin;
    if (first) report.warn(line.origin, `this line has no effect: ${formatOrigin(first)} has the same table`);
    else drafts.set(node, { origin: line.origin, definition: tableDefinition(node), rows: new Map() });
  });
  await each(rowLines, (line) => {
    const [name = '', ...words] = splitWords(line.rest);
    const draft = drafts.get(findTable(mib, name));
    if (!draft) throw new UserError('no table line has this NAME; write add_row NAME INDEX... VALUE...');
    addRow(draft, words, line, mib, report);
  });
  return Array.from(drafts.values(), (draft) => ({ ...draft, rows: [...draft.rows.values()] }));
}

function findTable(mib: Mib, name: string): MibNode | undefined {
  try {
    const oid = parseName(mib, name);
    return mib.branch(oid)?.nodes.find(({ kind }) => kind === 'table');
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** As under snmpd, an index that is also a readable column is given twice. */
function addRow({ definition, rows }: Draft, words: string[], line: Directive, mib: Mib, report: Report): void {
  const columns = Object.entries(definition.columns)
    .filter(([, { access }]) => isReadable(access))
    .sort(([, a], [, b]) => a.id - b.id);
  const cells = [...definition.index.map((part) => [part.name, part] as const), ...columns];
  const usage = `write add_row ${definition.name} ${cells.map(([name]) => name).join(' ')}`;
  if (words.length < cells.length) throw new UserError(`a value is missing; ${usage}`);
  const row: Record<string, unknown> = {};
  for (const [at, [name, syntax]] of cells.entries()) {
    try {
      row[name] ??= parseCell(syntax, words[at]!, line, mib);
    } catch (error) {
      throw new UserError(`${name}: ${isSetError(error) ? 'its MIB does not allow this value' : errorMessage(error)}`);
    }
  }
  const key = new RowIndexCodec(definition.index).encode(row).join('.');
  if (rows.has(key)) return report.warn(line.origin, 'this line has no effect: an earlier one has the same index');
  if (words.length > cells.length) report.warn(line.origin, `the last words are left over; ${usage}`);
  rows.set(key, row);
}

function parseCell(syntax: Syntax, word: string, line: Directive, mib: Mib): unknown {
  const type = WIRE_TYPES[syntax.type];
  const text = syntax.type === 'Integer32' && Object.hasOwn(syntax.enums ?? {}, word) ? `${syntax.enums![word]}` : word;
  const given = VALUE_PARSERS[TYPE_WORDS[type] ?? 'octet_str']!(text, line);
  const data =
    typeof given !== 'string' ? given.data : /^[\d.]+$/.test(given) ? parseOid(given) : parseName(mib, given);
  // Text stays as its octets, which need not be UTF-8.
  const plain = syntax.type === 'DisplayString' ? data : fromWire(syntax, { type, data } as Value);
  toWire(syntax, plain);
  return plain;
}
