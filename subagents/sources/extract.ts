/** A document to the rows of its MIB's objects. */
import { isDeepStrictEqual } from 'node:util';
import { type Complain, fit, type Plain } from './fit.js';
import { isRecord, type Json, type Member, member, membersOf, parseJson } from './formats/json.js';
import { type Metrics, parseMetrics } from './formats/metrics.js';
import type { Field, Group, Plan } from './plan.js';
import { EACH_IN_TREE, isWildcard, rowsOfPath, unescapeName } from './reference.js';
import { SourceError } from './source-error.js';

export type PlainRow = Record<string, Plain | undefined>;

/** RFC 2578 §3.5 */
const MAX_ARCS = 128;

/** The rows of each group of the plan. A scalar has one at most. */
export function extract({ format, groups }: Plan, text: string, complain: Complain): PlainRow[][] {
  if (text.trim() === '') throw new SourceError('it is empty');
  const fill = format === 'json' ? jsonFiller(parseJson(text), groups) : metricsFiller(parseMetrics(text));
  return groups.map((group) => {
    const rows = new Rows(group, complain);
    fill(group, rows);
    return rows.all();
  });
}

type Filler = (group: Group, rows: Rows) => void;

function metricsFiller(page: Metrics): Filler {
  return ({ index, columns }, rows) => {
    for (const column of columns) {
      for (const { labels, value } of page.series.get(column.metric ?? '') ?? []) {
        const row = rows.at(index.map(({ label }) => labels.get(label!) ?? ''));
        if (row) rows.put(row, column, column.label ? (labels.get(column.label) ?? '') : value);
      }
    }
  };
}

function jsonFiller(root: Json, groups: readonly Group[]): Filler {
  // An API may send {"error": ...} with status 200, which must not pass for empty tables.
  const isFound = ({ path: [first] = [] }: Field): boolean =>
    first === undefined ||
    (isWildcard(first) ? typeof root === 'object' : member(root, unescapeName(first)) !== undefined);
  const isBlank = isRecord(root) && Object.keys(root).length === 0;
  if (!isBlank && !groups.some(({ columns }) => columns.some(isFound)))
    throw new SourceError('it has none of the fields that the MIB names');

  return ({ index, columns, rows: steps }, rows) => {
    /** By the length of the path that leads to each. */
    const ancestors: Member[] = [{ key: '', value: root }];
    const readerOf = ({ path = [], isKey }: Field): (() => Json | undefined) => {
      const depth = rowsOfPath(path).length;
      const names = path.slice(depth).map(unescapeName);
      return () => (isKey ? ancestors[depth]!.key : names.reduce<Json | undefined>(member, ancestors[depth]!.value));
    };
    const [keys, cells] = [index.map(readerOf), columns.map(readerOf)];
    const visit = (value: Json | undefined, depth: number): void => {
      const step = steps[depth];
      if (step === undefined) {
        const row = rows.at(keys.map((read) => read()));
        if (row) columns.forEach((column, at) => rows.put(row, column, cells[at]!()));
      } else if (isWildcard(step)) {
        for (const each of membersOf(value, step === EACH_IN_TREE)) {
          ancestors[depth + 1] = each;
          if (each.value !== null) visit(each.value, depth + 1);
        }
      } else {
        visit(member(value, unescapeName(step)), depth + 1);
      }
    };
    visit(root, 0);
  };
}

/** Gathers cells by their keys, and keeps out what SNMP cannot name or carry. */
class Rows {
  private readonly byKey = new Map<string, PlainRow>();
  /** After the table's OID, its entry and the column. */
  private readonly room: number;

  constructor(
    private readonly group: Group,
    private readonly complain: Complain,
  ) {
    this.room = MAX_ARCS - group.definition.oid.split('.').filter(Boolean).length - 2;
  }

  all(): PlainRow[] {
    return [...this.byKey.values()];
  }

  at(values: readonly (Json | undefined)[]): PlainRow | undefined {
    const row: PlainRow = {};
    let [id, arcs] = ['', 0];
    for (const [at, field] of this.group.index.entries()) {
      const value = values[at] ?? undefined;
      // A key of several fields may lack some, as a route lacks a gateway.
      const key = fit(
        field,
        value ?? (values.length > 1 && field.syntax.type === 'DisplayString' ? '' : null),
        this.complain,
      );
      if (key === undefined) return value === undefined ? this.dropRow(field, 'it is missing') : undefined;
      if (typeof key === 'number' && key < 0) return this.dropRow(field, 'it is negative');
      const isText = typeof key === 'string' && field.syntax.type === 'DisplayString';
      arcs += isText ? Buffer.byteLength(key) + Number(!('implied' in field.syntax && field.syntax.implied)) : 1;
      if (arcs > this.room) return this.dropRow(field, 'the key is too long for an OID');
      row[field.name] = key;
      id += `${String(key).length}:${key}`;
    }
    const known = this.byKey.get(id);
    if (!known) this.byKey.set(id, row);
    return known ?? row;
  }

  /** A row may come twice, as lsblk lists an array under each of its disks. Only a difference is a fault. */
  put(row: PlainRow, field: Field, value: Json | undefined): void {
    const cell = fit(field, value, this.complain);
    if (cell === undefined) return;
    if (!Object.hasOwn(row, field.name)) row[field.name] = cell;
    else if (!isDeepStrictEqual(row[field.name], cell))
      this.complain(field, 'has several values for one key, of which the first is served');
  }

  private dropRow(field: Field, reason: string): undefined {
    this.complain(field, `costs its row where ${reason}`);
    return undefined;
  }
}
