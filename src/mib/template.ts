/** `mib gen --template`: the tree that a user's function gets, and what becomes of its result. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { formatOid } from '../../protocol/oid.js';
import type { MibNode } from '../../protocol/smi/node.js';
import type { MibTree } from '../shared/objects/mib-template.js';
import { errorMessage, UserError } from '../util/errors.js';
import { defaultOf, isComplete, scalarDefinition, tableDefinition, wholeColumns } from './sdk-definitions.js';
import type { Selection } from './select.js';

function itemOf({ name, module, oid, status, description, reference }: MibNode): MibTree['branches'][number] {
  return { name, module, oid: formatOid(oid), status, description, reference };
}

function objectOf(node: MibNode): MibTree['scalars'][number] {
  const { access, ...syntax } = scalarDefinition(node);
  const { conventions } = node.syntax!;
  return { ...itemOf(node), ...syntax, access: access!, conventions, units: node.units, default: defaultOf(node) };
}

export function templateTree({ modules, nodes }: Selection): MibTree {
  const all = (kind: MibNode['kind']): MibNode[] => nodes.filter((node) => node.kind === kind && isComplete(node));
  return {
    modules: modules.map(({ name }) => name),
    branches: all('other').map(itemOf),
    scalars: all('scalar').map(objectOf),
    tables: all('table').map((table) => ({
      ...itemOf(table),
      entry: itemOf(table.row!),
      augments: table.row!.augments?.name,
      index: tableDefinition(table).index,
      columns: wholeColumns(table).map((column) => ({ ...objectOf(column), id: column.oid.at(-1)! })),
    })),
    notifications: all('notification').map((node) => ({
      ...itemOf(node),
      objects: (node.objects ?? []).map(objectOf),
    })),
  };
}

/** Writes nothing unless all of it is sound. Returns the paths. */
export function writeTemplateFiles(result: unknown, folder: string | undefined): string[] {
  const isRecord = typeof result === 'object' && result !== null && !(Symbol.iterator in result);
  const files = isRecord ? Object.entries(result) : [];
  if (!isRecord || files.some(([, text]) => typeof text !== 'string')) {
    throw new UserError('the template has to return a string, or an object of file names and their text');
  }
  if (folder === undefined) throw new UserError('the template returns files; give their folder with -o');
  const outside = files.find(([name]) => !resolve(folder, name).startsWith(join(resolve(folder), sep)));
  if (outside) throw new UserError(`the template names the file "${outside[0]}", which is not inside ${folder}`);
  return files.map(([name, text]) => {
    const path = resolve(folder, name);
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text as string);
    } catch (error) {
      throw new UserError(`cannot write to ${folder}: ${errorMessage(error)}`);
    }
    return name.startsWith(sep) ? name : join(folder, name);
  });
}
