/** The stored form of the built-in modules: facts only, as JSON that is parsed when a module is first needed. */
import { outlineOf } from '../../protocol/smi/compilation.js';
import type { MibModule } from '../../protocol/smi/node.js';
import type { Definition, ModuleSource } from '../../protocol/smi/source.js';
import { quote } from './code.js';
import { GENERATED_MARK } from './generate-definitions.js';

function factsOf(definition: Definition): Definition {
  const { at: _at, end: _end, description: _description, reference: _reference, status, ...facts } = definition;
  return { ...facts, status: status === 'current' ? undefined : status };
}

export function generateBundle(modules: readonly ModuleSource[]): string {
  const entries = modules.map(({ name, imports, definitions }) => {
    const rows = [imports.map(({ from, names }) => ({ from, names })), ...definitions.map(factsOf)];
    const json = rows.map((row) => JSON.stringify(row)).join(',\n');
    return `  [${quote(name)}, \`[\n${json.replace(/[\\`$]/g, '\\$&')}]\`],\n`;
  });
  return `${GENERATED_MARK}. Do not edit: it is overwritten.

/** For each module, as JSON: its imports, then its definitions. */
export const STANDARD_MODULES: ReadonlyMap<string, string> = new Map([\n${entries.join('')}]);\n`;
}

export function generateOutlines(
  modules: readonly MibModule[],
  digestOf: (file: string) => string | undefined,
): string {
  const entries = modules.map(
    (module) =>
      `  [${quote(module.name)}, ${quote(JSON.stringify({ digest: digestOf(module.file!), outline: outlineOf(module) }))}],\n`,
  );
  return `${GENERATED_MARK}. Do not edit: it is overwritten.

/** For each built-in module, as JSON: its file's SHA-256, and the names and OIDs for which it is needed. */
export const STANDARD_OUTLINES: ReadonlyMap<string, string> = new Map([\n${entries.join('')}]);\n`;
}

export function readBundled(name: string, json: string): ModuleSource {
  const [imports, ...definitions] = JSON.parse(json) as [ModuleSource['imports'], ...Definition[]];
  for (const definition of definitions) if (definition.macro) definition.status ??= 'current';
  return { name, imports, definitions };
}
