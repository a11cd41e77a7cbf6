/** The stored form of the built-in modules: facts only, as JSON that is parsed when a module is first needed. */
import { storedModule } from '../../mibs/standard-modules.js';
import type { Definition, ModuleSource } from '../../protocol/smi/source.js';

export function builtIn(name: string): ModuleSource | undefined {
  const json = storedModule(name);
  if (json === undefined) return undefined;
  const [imports, ...definitions] = JSON.parse(json) as [ModuleSource['imports'], ...Definition[]];
  for (const definition of definitions) if (definition.macro) definition.status ??= 'current';
  return { name, imports, definitions };
}
