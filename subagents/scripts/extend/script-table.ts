import type { SubtreeHandlers, TypedValue } from 'agentxd';
import { arcsOf, compareArcs } from '../arcs.js';
import { fitsWalk, REGION_TIMEOUT_MS, type WaitingRoom } from '../waiting.js';
import type { Output } from './output.js';
import type { Script } from './script.js';
import type { Walk, Walks } from './walks.js';

export interface ScriptRow {
  readonly index: readonly number[];
  readonly script: Script;
}

type Plain = number | string | Uint8Array;

/** Only a column that is made from the output runs the script. */
export type ScriptColumn<Row> = { readonly id: number } & (
  { fromRow(row: Row): Plain } | { fromOutput(output: Output, line: number): Plain | undefined }
);

export interface ScriptTable<Row extends ScriptRow> {
  readonly oid: string;
  /** In order. */
  readonly columns: readonly ScriptColumn<Row>[];
  /** In index order. */
  rows(): readonly Row[];
  /** Whether a line number follows the index. */
  readonly hasLines?: boolean;
  /** The table in which a walk keeps its outputs after this one. */
  readonly followedBy?: string;
}

type Instance = TypedValue & { readonly oid: string };

/**
 * Serves a table whose cells come from scripts. It is a subtree to the SDK, since a walk keeps its outputs from one
 * table to the next, and no script may run before one of its own cells is asked for.
 */
export function tableHandlers<Row extends ScriptRow>(
  table: ScriptTable<Row>,
  walks: Walks,
  room: WaitingRoom,
): SubtreeHandlers {
  const depth = arcsOf(table.oid).length;

  const cell = async (column: ScriptColumn<Row>, row: Row, line: number, walk: Walk): Promise<TypedValue | void> => {
    if ('fromRow' in column) return typed(column.fromRow(row));
    const output = walk.get(row.script) ?? (await row.script.read(room));
    if (!output) return;
    walk.set(row.script, output);
    const plain = column.fromOutput(output, line);
    if (plain !== undefined) return typed(plain);
  };

  /** `after` is what follows the column in the name that the search starts from. */
  const nextInColumn = async (column: ScriptColumn<Row>, after: number[], walk: Walk): Promise<Instance | void> => {
    for (const row of table.rows()) {
      const order = compareArcs(row.index, after.slice(0, row.index.length));
      if (order < 0 || (order === 0 && !table.hasLines)) continue;
      for (let line = order === 0 ? (after[row.index.length] ?? 0) + 1 : 1; ; line++) {
        const value = await cell(column, row, line, walk);
        const oid = [table.oid, 1, column.id, ...row.index, ...(table.hasLines ? [line] : [])].join('.');
        if (value && fitsWalk(value, row.script.journal)) return { ...value, oid };
        if (!value || !table.hasLines) break;
      }
    }
  };

  return {
    timeoutMs: REGION_TIMEOUT_MS,

    async get(oid) {
      const [entry, id, ...index] = arcsOf(oid).slice(depth);
      const column = table.columns.find((candidate) => candidate.id === id);
      if (entry !== 1 || !column) return 'noSuchObject';
      const line = table.hasLines ? (index.pop() ?? 0) : 1;
      const row = table.rows().find((candidate) => compareArcs(candidate.index, index) === 0);
      return (row && line > 0 && (await cell(column, row, line, new Map()))) || undefined;
    },

    async next(oid) {
      const start = arcsOf(oid).slice(depth);
      const walk = walks.resume(oid);
      for (const column of table.columns) {
        const order = compareArcs([1, column.id], start.slice(0, 2));
        const found = order >= 0 && (await nextInColumn(column, order === 0 ? start.slice(2) : [], walk));
        if (!found) continue;
        walks.reached(found.oid, walk);
        return found;
      }
      if (table.followedBy) walks.reached(table.followedBy, walk);
      return undefined;
    },
  };
}

function typed(value: Plain): TypedValue {
  return typeof value === 'number' ? { type: 'Integer32', value } : { type: 'OctetString', value };
}
