import type { ScalarDefinition, Syntax, TableDefinition } from 'agentxd';
import { formatPath, parseReference, type Reference, rowsOfPath } from './reference.js';
import { SourceError } from './source-error.js';

/** What a MIB file says. */
export interface MibObjects {
  /** In OID order. */
  readonly definitions: readonly (ScalarDefinition | TableDefinition)[];
  /** The REFERENCE clauses, by the names of their objects. */
  readonly references: ReadonlyMap<string, string>;
}

export interface Field extends Reference {
  readonly name: string;
  readonly syntax: Syntax;
  readonly scale: number;
}

/** A scalar is taken as a table with no index and one column. */
export interface Group {
  readonly definition: ScalarDefinition | TableDefinition;
  readonly index: readonly Field[];
  readonly columns: readonly Field[];
  /** For JSON: the path of the members that are its rows. */
  readonly rows: readonly string[];
}

/** How a source's data becomes the objects of its MIB. */
export interface Plan {
  readonly format: 'json' | 'metrics';
  /** In OID order. */
  readonly groups: readonly Group[];
}

/** `refuse` hears of each object that cannot be served, which costs only itself, or its table if it is an index. */
export function planOf({ definitions, references }: MibObjects, refuse: (name: string, why: string) => void): Plan {
  let format: Plan['format'] | undefined;

  const fieldOf = (name: string, syntax: Syntax, faultOf: (field: Field) => string | false): Field[] => {
    try {
      const reference = parseReference(references.get(name) ?? '');
      if (!reference) throw new SourceError('no REFERENCE says where its value comes from');
      const own = reference.path ? 'json' : 'metrics';
      const scale = reference.scale ?? Number(/^d-(\d\d?)$/.exec(syntax.hint ?? '')?.[1] ?? 0);
      const field = { ...reference, name, syntax, scale };
      const fault = own === (format ??= own) ? faultOf(field) : `the objects before it come from ${format}`;
      if (fault) throw new SourceError(fault);
      return [field];
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      refuse(name, error.message);
      return [];
    }
  };

  const groups = definitions.flatMap((definition): Group[] => {
    const isTable = 'columns' in definition;
    const parts = isTable ? definition.index : [];
    const index = parts.flatMap((part) =>
      fieldOf(part.name, part, ({ path, label }) => !path && !label && 'an index needs a REFERENCE such as label:NAME'),
    );
    if (index.length < parts.length) return [];
    const rows = index.map(({ path = [] }) => rowsOfPath(path)).reduce((a, b) => (b.length > a.length ? b : a), []);
    const faultOf = ({ name, path, metric }: Field): string | false => {
      if (!path) return !metric && !parts.some((part) => part.name === name) && 'its REFERENCE names no metric';
      const isInRow = rowsOfPath(path).every((step, at) => step === rows[at]);
      return !isInRow && (isTable ? `the rows of its table are ${formatPath(rows)}` : 'a scalar cannot have a *');
    };
    if (index.some((field) => fieldOf(field.name, field.syntax, faultOf).length === 0)) return [];
    const columns = isTable
      ? Object.entries(definition.columns).flatMap(([name, column]) => fieldOf(name, column, faultOf))
      : fieldOf(definition.name!, definition, faultOf);
    return columns.length > 0 ? [{ definition, index, columns, rows }] : [];
  });
  return { format: format ?? 'json', groups };
}
