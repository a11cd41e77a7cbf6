import { STANDARD_OUTLINES } from '../../mibs/standard-outlines.js';
import { Mib } from '../../protocol/smi/mib.js';
import { resolveModules, type Check, type Wanted } from '../../protocol/smi/compilation.js';
import type { Diagnostic, ModuleSource } from '../../protocol/smi/source.js';
import { printable } from '../util/text.js';
import { builtIn } from './bundle.js';
import { isFile, Library } from './library.js';
import { STANDARD, SYSTEM_FOLDER } from './search-path.js';

/** Names that old modules import from, and the modules that took their place. */
const SUCCESSORS = new Map([
  ['RFC1065-SMI', 'RFC1155-SMI'],
  ['RFC-1155', 'RFC1155-SMI'],
  ['RFC-1212', 'RFC1155-SMI'],
  ['RFC1212', 'RFC1155-SMI'],
  ['RFC1215', 'RFC-1215'],
  ['RFC1066-MIB', 'RFC1213-MIB'],
  ['RFC1156-MIB', 'RFC1213-MIB'],
  ['RFC1158-MIB', 'RFC1213-MIB'],
  ['RFC-1213', 'RFC1213-MIB'],
  ['RFC1271-MIB', 'RMON-MIB'],
  ['SNMPv2-SMI-v1', 'SNMPv2-SMI'],
  ['SNMPv2-TC-v1', 'SNMPv2-TC'],
]);

export interface LoadOptions {
  /** From `mibFolders`. A module that none of them holds comes from the built-in ones. */
  readonly folders?: readonly string[];
  /** From `mibModules`: names, paths, or ALL. Defaults to the built-in modules. */
  readonly modules?: readonly (string | typeof STANDARD)[];
  /** Their modules are loaded first, and win over any others of the same name. */
  readonly files?: readonly string[];
  /** More modules, whose absence is no error. */
  readonly ifPresent?: readonly string[];
  /** Run on the modules of `files`. */
  readonly check?: Check;
  /** Every module will be looked at, so none is left to be compiled on demand. */
  readonly usesAll?: boolean;
  /** No description or warning will be shown. */
  readonly factsOnly?: boolean;
}

export interface LoadedMib {
  readonly mib: Mib;
  /** By file and line. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Never throws for what is in a file: whatever could be read is in the result. */
export function loadMib({
  folders = [],
  modules = [STANDARD],
  files = [],
  ifPresent = [],
  check,
  usesAll = false,
  factsOnly = false,
}: LoadOptions = {}): LoadedMib {
  const library = new Library(folders);
  const isAll = modules.includes('ALL');
  const everyName = isAll ? library.moduleNames() : [];
  const inFolders = (name: string): ModuleSource | undefined =>
    library.find(name) ?? (isAll ? library.search(name) : undefined);
  const outlined = usesAll || isAll || !modules.includes(STANDARD) ? new Map<string, Wanted>() : unaltered(library);
  // Standard modules have no errors among themselves, so then their files would add only warnings and descriptions.
  const skipsFiles =
    factsOnly &&
    outlined.size === STANDARD_OUTLINES.size &&
    files.length === 0 &&
    !modules.some((entry) => entry !== STANDARD && isFile(entry));
  const find = (name: string): ModuleSource | undefined => {
    if (skipsFiles && outlined.has(name)) return builtIn(name);
    const successor = SUCCESSORS.get(name);
    return inFolders(name) ?? builtIn(name) ?? (successor ? find(successor) : library.search(name));
  };
  const named = (name: string): Wanted | undefined => (skipsFiles ? outlined.get(name) : undefined) ?? find(name);
  const missing: Diagnostic[] = [];
  const expand = (entry: string | typeof STANDARD): readonly Wanted[] => {
    if (entry === STANDARD) return [...STANDARD_OUTLINES.keys()].flatMap((name) => outlined.get(name) ?? expand(name));
    if (entry === 'ALL')
      return usesAll ? everyName.flatMap((name) => find(name) ?? []) : everyName.map((name) => ({ name }));
    const found = entry.includes('/') ? undefined : named(entry);
    if (found) return [found];
    if (isFile(entry)) return library.read(entry);
    missing.push({ severity: 'error', message: `cannot find the module ${entry}; add its folder with -M` });
    return [];
  };

  // The built-in modules stand in for those that the system's folder lacks, so they count as part of it.
  const wanted: typeof modules = isAll && folders.includes(SYSTEM_FOLDER) ? [...modules, STANDARD] : modules;
  const given = files.flatMap((file) => library.read(file));
  const sources = [...given, ...wanted.flatMap(expand), ...ifPresent.flatMap((name) => named(name) ?? [])];
  const resolved = resolveModules(sources, find, {
    check: check && ((scope, nodeOf) => given.includes(scope.source) && check(scope, nodeOf)),
    release: (source) => library.release(source),
  });
  const diagnostics = [...missing, ...library.diagnostics, ...resolved.diagnostics].sort(byPlace);
  // Nobody can mend a built-in module.
  const mendable = diagnostics.filter(({ file, severity }) => file !== undefined || severity === 'error');
  return { mib: new Mib(resolved.modules), diagnostics: mendable };
}

/** The standard modules that can be compiled on demand: all but those whose file differs from the built-in one. */
function unaltered(library: Library): Map<string, Wanted> {
  const modules = new Map<string, Wanted>();
  STANDARD_OUTLINES.forEach(({ checksum, outline }, name) => {
    const file = library.fileOf(name);
    if (file === undefined || library.checksum(file) === checksum) modules.set(name, { name, file, outline });
  });
  return modules;
}

function byPlace(a: Diagnostic, b: Diagnostic): number {
  if (a.file !== b.file) return (a.file ?? '') < (b.file ?? '') ? -1 : 1;
  return (a.at?.line ?? 0) - (b.at?.line ?? 0) || (a.at?.column ?? 0) - (b.at?.column ?? 0);
}

/** `FILE:LINE:COLUMN: error: MESSAGE`, safe for a terminal. */
export function formatDiagnostic({ file, at, severity, message }: Diagnostic): string {
  const place = [file, at?.line, at?.column].filter((part) => part !== undefined).join(':');
  return printable(`${place && `${place}: `}${severity}: ${message}`);
}
