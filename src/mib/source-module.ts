/** The MIB file of a `source` line, which `mib infer` writes. */
import { dirname } from 'node:path';
import type { MibModule } from '../../protocol/smi/node.js';
import type { Diagnostic } from '../../protocol/smi/source.js';
import type { ScalarDefinition, TableDefinition } from '../shared/objects/definitions.js';
import { UserError } from '../util/errors.js';
import { formatDiagnostic, loadMib } from './load.js';
import { isComplete, isReadable, scalarDefinition, tableDefinition } from './sdk-definitions.js';
import { mibFolders } from './search-path.js';
import { modulesInFile } from './select.js';

export interface SourceModule {
  readonly module: MibModule;
  readonly errors: readonly Diagnostic[];
}

/** The file's last module. Folders are searched only if the built-in modules are not enough. */
export function readSourceModule(file: string, importsFolder = dirname(file)): SourceModule {
  const read = (folders: readonly string[]): { module?: MibModule; errors: Diagnostic[] } => {
    const { mib, diagnostics } = loadMib({ folders, modules: [], files: [file] });
    return { module: modulesInFile(mib, file).at(-1), errors: diagnostics.filter((each) => each.severity === 'error') };
  };
  const alone = read([]);
  const { module, errors } = alone.errors.length > 0 && alone.module ? read([...mibFolders(), importsFolder]) : alone;
  if (!module) throw new UserError(errors[0] ? formatDiagnostic(errors[0]) : `${file} holds no MIB module`);
  return { module, errors };
}

/** What can be served of it, in OID order, and the REFERENCE clauses by name. An obsolete object only holds its number. */
export function objectsOf({ nodes }: MibModule): {
  definitions: (ScalarDefinition | TableDefinition)[];
  references: Map<string, string>;
} {
  const obsolete = new Set(nodes.filter(({ status }) => status === 'obsolete').map(({ name }) => name));
  const definitions = nodes
    .filter((node) => isComplete(node) && !obsolete.has(node.name))
    .flatMap((node): (ScalarDefinition | TableDefinition)[] => {
      if (node.kind === 'scalar' && isReadable(node.access)) return [scalarDefinition(node)];
      if (node.kind !== 'table') return [];
      const table = tableDefinition(node);
      const columns = Object.entries(table.columns).filter(([name]) => !obsolete.has(name));
      return [{ ...table, columns: Object.fromEntries(columns) }];
    });
  return { definitions, references: new Map(nodes.map(({ name, reference = '' }) => [name, reference])) };
}
