import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { moduleNames, parseModules } from '../../protocol/smi/parser.js';
import type { Diagnostic, ModuleSource } from '../../protocol/smi/source.js';
import { obtain } from '../util/collections.js';
import { errorCode, errorMessage } from '../util/errors.js';
import { decodeText } from '../util/text.js';
import { FileReader, mayHoldSeveral } from './file-reader.js';

const CAUSES: Readonly<Record<string, string>> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

interface Listing {
  readonly files: readonly string[];
  /** By the file's name, in lower case and without its extension. */
  readonly byStem: Map<string, string[]>;
  byFirstModule?: Map<string, string>;
  byAnyModule?: Map<string, string>;
}

/** Finds modules in folders by the name inside the file. A later folder wins. */
export class Library {
  readonly diagnostics: Diagnostic[] = [];
  private readonly reader = new FileReader();
  private readonly listings = new Map<string, Listing>();
  private readonly firstNames = new Map<string, string>();
  private readonly names = new Map<string, readonly string[]>();
  private readonly parsed = new Map<string, readonly ModuleSource[]>();
  private readonly parsedByName = new Map<string, ModuleSource>();
  private readonly released = new Set<string>();

  constructor(private readonly folders: readonly string[]) {}

  /** A module that its file is named after, or begins with. It reads only the heads of other files. */
  find(name: string): ModuleSource | undefined {
    return this.moduleIn(this.fileOf(name), name);
  }

  /** A module further down in a file. Unless that file has been parsed, it reads them all. */
  search(name: string): ModuleSource | undefined {
    let module = this.parsedByName.get(name);
    for (const folder of this.folders.toReversed()) {
      if (module) break;
      const listing = this.listing(folder);
      listing.byAnyModule ??= new Map(listing.files.flatMap((file) => this.namesIn(file).map((each) => [each, file])));
      module = this.moduleIn(listing.byAnyModule.get(name), name);
    }
    return module;
  }

  moduleNames(): string[] {
    const files = this.folders.flatMap((folder) => this.listing(folder).files);
    return [...new Set(files.flatMap((file) => (this.firstName(file) ? this.namesIn(file) : [])))];
  }

  /** Frees a module. One of several in a file stays, or the file would be parsed again for each. */
  release({ name, file }: ModuleSource): void {
    if (file === undefined || this.parsed.get(resolve(file))?.length !== 1) return;
    this.parsed.delete(resolve(file));
    this.parsedByName.delete(name);
    this.released.add(file);
  }

  read(file: string): readonly ModuleSource[] {
    return obtain(this.parsed, resolve(file), () => {
      const bytes = this.bytes(file, 'error');
      if (!bytes) return [];
      const { modules, diagnostics } = parseModules(decodeText(bytes), file);
      if (!this.released.has(file)) for (const diagnostic of diagnostics) this.diagnostics.push(diagnostic);
      for (const module of modules) this.parsedByName.set(module.name, module);
      return modules;
    });
  }

  /** Tells an edited file from a known one. Nobody gains by forging it: who can write the file decides what it says. */
  checksum(file: string): string | undefined {
    const bytes = this.bytes(file, 'warning');
    // Not imported, since most runs have no file to compare.
    return bytes && `${bytes.length} ${process.getBuiltinModule('node:zlib').crc32(bytes)}`;
  }

  private moduleIn(file: string | undefined, name: string): ModuleSource | undefined {
    return file === undefined ? undefined : this.read(file).find((module) => module.name === name);
  }

  fileOf(name: string): string | undefined {
    for (const folder of this.folders.toReversed()) {
      const listing = this.listing(folder);
      // Most files are named after their module, which saves opening the others.
      const named = listing.byStem.get(name.toLowerCase());
      const file =
        named?.find((each) => this.firstName(each) === name || this.namesIn(each).includes(name)) ??
        this.byFirstModule(listing).get(name);
      if (file) return file;
    }
    return undefined;
  }

  private byFirstModule(listing: Listing): Map<string, string> {
    if (listing.byFirstModule) return listing.byFirstModule;
    const files = (listing.byFirstModule = new Map<string, string>());
    for (const file of listing.files) files.set(this.firstName(file), file);
    files.delete('');
    return files;
  }

  /** Empty if the file is no MIB. */
  private firstName(file: string): string {
    let name = this.firstNames.get(file);
    if (name === undefined)
      this.firstNames.set(file, (name = this.reader.openingModule(file) ?? this.namesIn(file)[0] ?? ''));
    return name;
  }

  private namesIn(file: string): readonly string[] {
    return obtain(this.names, file, () => {
      const bytes = this.bytes(file, 'warning');
      const first = this.firstNames.get(file);
      if (!bytes) return [];
      return first && !mayHoldSeveral(bytes) ? [first] : moduleNames(decodeText(bytes));
    });
  }

  private bytes(file: string, severity: Diagnostic['severity']): Buffer | undefined {
    try {
      return this.reader.read(file);
    } catch (error) {
      const cause = CAUSES[errorCode(error) ?? ''] ?? errorMessage(error);
      this.diagnostics.push({ severity, file, message: `cannot read it: ${cause}` });
      return undefined;
    }
  }

  private listing(folder: string): Listing {
    return obtain(this.listings, folder, () => {
      const prefix = join(folder, '_').slice(0, -1);
      const files: string[] = [];
      const byStem = new Map<string, string[]>();
      for (const name of this.fileNames(folder)) {
        const dot = name.lastIndexOf('.');
        const stem = (dot < 0 ? name : name.slice(0, dot)).toLowerCase();
        const file = prefix + name;
        files.push(file);
        byStem.set(stem, byStem.get(stem)?.concat(file) ?? [file]);
      }
      return { files, byStem };
    });
  }

  private fileNames(folder: string): string[] {
    try {
      return (
        readdirSync(folder, { withFileTypes: true })
          .filter((entry) => entry.isFile() || (entry.isSymbolicLink() && isFile(join(folder, entry.name))))
          .map(({ name }) => name)
          // Hidden files, and the backups that editors leave
          .filter((name) => !/^[.#]|~$/.test(name))
          .sort()
      );
    } catch (error) {
      // Most of the default folders do not exist on a given host.
      if (errorCode(error) !== 'ENOENT') {
        this.diagnostics.push({ severity: 'warning', file: folder, message: `cannot list it: ${errorMessage(error)}` });
      }
      return [];
    }
  }
}
