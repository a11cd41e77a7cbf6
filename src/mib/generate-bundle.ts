/** Writes the built-in modules and their outlines, for mibs/. */
import { outlineOf } from '../../protocol/smi/compilation.js';
import type { MibModule } from '../../protocol/smi/node.js';
import type { Definition, ModuleSource } from '../../protocol/smi/source.js';
import { quote } from './code.js';
import { GENERATED_MARK } from './generate-definitions.js';

/** The build gives a file of this size a chunk of its own, so a look-up loads only the volumes that it needs. */
const VOLUME_BYTES = 50_000;
const HEADING = `${GENERATED_MARK}. Do not edit: it is overwritten.\n`;

function factsOf(definition: Definition): Definition {
  const { at: _at, end: _end, description: _description, reference: _reference, status, ...facts } = definition;
  return { ...facts, status: status === 'current' ? undefined : status };
}

function entryOf({ name, imports, definitions }: ModuleSource): string {
  const rows = [imports.map(({ from, names }) => ({ from, names })), ...definitions.map(factsOf)];
  const json = rows.map((row) => JSON.stringify(row)).join(',\n');
  return `  [${quote(name)}, \`[\n${json.replace(/[\\`$]/g, '\\$&')}]\`],\n`;
}

function volumesOf(modules: readonly ModuleSource[]): { first: string; entries: string }[] {
  const sorted = modules.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const entries = sorted.map(entryOf);
  const volumes: ReturnType<typeof volumesOf> = [];
  entries.forEach((entry, at) => {
    const last = volumes.at(-1);
    const isShort = last && Math.min(last.entries.length, entries.slice(at).join('').length) < VOLUME_BYTES;
    if (isShort) last.entries += entry;
    else volumes.push({ first: sorted[at]!.name, entries: entry });
  });
  return volumes;
}

/** File name to content: the modules in volumes by the alphabet, and the function that picks the volume. */
export function generateBundle(modules: readonly ModuleSource[]): Map<string, string> {
  const volumes = volumesOf(modules);
  const imports = volumes.map((_, at) => `import { VOLUME as volume${at} } from './standard-modules-${at}.js';\n`);
  const choices = volumes.map(({ first }, at) => `  if (name >= ${quote(first)}) return volume${at}.get(name);\n`);
  return new Map([
    [
      'standard-modules.ts',
      `${HEADING}${imports.join('')}
/** As JSON: the module's imports, then its definitions. */
export function storedModule(name: string): string | undefined {\n${choices.reverse().join('')}  return undefined;\n}\n`,
    ],
    ...volumes.map(({ entries }, at): [string, string] => [
      `standard-modules-${at}.ts`,
      `${HEADING}\nexport const VOLUME: ReadonlyMap<string, string> = new Map([\n${entries}]);\n`,
    ]),
  ]);
}

export function generateOutlines(
  modules: readonly MibModule[],
  checksumOf: (file: string) => string | undefined,
): string {
  const entries = modules.map((module) => {
    const outline = outlineOf(module);
    const places = outline.roots.flatMap(({ oid, from, to }) =>
      module.nodes.slice(from, to).map((node) => node.oid.slice(oid.length).join()),
    );
    const facts = { checksum: checksumOf(module.file!), outline: { ...outline, places: places.join(' ') } };
    return `  [${quote(module.name)}, ${JSON.stringify(facts)}],\n`;
  });
  return `${HEADING}
/** For each built-in module: the checksum of its file, and the names and OIDs for which it is needed. */
export const STANDARD_OUTLINES = new Map([\n${entries.join('')}]);\n`;
}
