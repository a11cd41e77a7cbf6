/** What an earlier run, and its editors, have left in a MIB file. */
import type { Oid } from '../../../../protocol/oid.js';
import type { MibModule, MibNode } from '../../../../protocol/smi/node.js';
import { parseModules } from '../../../../protocol/smi/parser.js';
import { parseReference, type Reference } from '../../../../subagents/sources/reference.js';
import { errorMessage, UserError } from '../../../util/errors.js';
import type { KnownTable } from './findings.js';

export interface Known {
  readonly nodes: readonly MibNode[];
  /** Of nodes, types and imports. */
  readonly names: readonly string[];
  /** Those of obsolete objects too, which keeps them from coming back. */
  readonly references: readonly Reference[];
  readonly rows: ReadonlyMap<KnownTable, MibNode>;
  /** The highest numbers that were given out, from the module's OID on. Their objects may have been deleted since. */
  readonly highest: readonly Oid[];
}

export const NOTHING_KNOWN: Known = { nodes: [], names: [], references: [], rows: new Map(), highest: [] };

/** The sentence of a REVISION that `knownIn` reads. */
export const highestText = (highest: readonly Oid[]): string =>
  `Numbers are taken up to ${highest.map((arcs) => arcs.join('.')).join(', ')}.`;

export function knownIn(module: MibModule, text: string): Known {
  const referenceOf = (node: MibNode | undefined): Reference[] => {
    try {
      return [parseReference(node?.reference ?? '') ?? []].flat();
    } catch (error) {
      throw new UserError(`${module.file}: ${node!.name}: ${errorMessage(error)}`);
    }
  };
  const { nodes } = module;
  const { definitions, imports } = parseModules(text, '').modules.at(-1)!;
  const isUsable = (row: MibNode): boolean =>
    row.kind === 'row' && row.status === 'current' && row.index!.every(({ node }) => referenceOf(node).length > 0);
  const tableOf = ({ index, columns }: MibNode): KnownTable => ({
    index: index!.flatMap(({ node }) => referenceOf(node)),
    columns: columns!.flatMap(referenceOf),
  });
  const lists = text.replace(/\s+/g, ' ').match(/(?<=Numbers are taken up to )[\d., ]+/g) ?? [];
  return {
    nodes,
    names: [...definitions.map(({ name }) => name), ...imports.flatMap(({ names }) => names)],
    references: nodes.flatMap(referenceOf),
    rows: new Map(nodes.filter(isUsable).map((row) => [tableOf(row), row])),
    highest: (lists.join().match(/\d+(\.\d+)*/g) ?? []).map((arcs) => arcs.split('.').map(Number)),
  };
}
