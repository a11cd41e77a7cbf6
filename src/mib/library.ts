import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { moduleNames, parseModules } from '../../protocol/smi/parser.js';
import type { Diagnostic, ModuleSource } from '../../protocol/smi/source.js';
import { groupBy, obtain } from '../util/collections.js';
import { errorCode, errorMessage } from '../util/errors.js';
import { decodeText } from '../util/text.js';

const MAX_FILE_BYTES = 32 * 1024 * 1024;
const CAUSES: Readonly<Record<string, string>> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

interface Listing {
  /** By the file's name, in lower case and without its extension. */
  readonly byStem: Map<string, string[]>;
  byModule?: Map<string, string>;
}

/** Finds modules in folders by the name inside the file, and reads each file once. A later folder wins. */
export class Library {
  readonly diagnostics: Diagnostic[] = [];
  private readonly listings = new Map<string, Listing>();
  private readonly names = new Map<string, readonly string[]>();
  private readonly parsed = new Map<string, readonly ModuleSource[]>();

  constructor(private readonly folders: readonly string[]) {}

  find(name: string): ModuleSource | undefined {
    for (const folder of this.folders.toReversed()) {
      // Most files are named after their module, which saves opening the others.
      const named = this.listing(folder).byStem.get(name.toLowerCase());
      const file = named?.find((each) => this.namesIn(each).includes(name)) ?? this.byModule(folder).get(name);
      const module = file && this.read(file).find((each) => each.name === name);
      if (module) return module;
    }
    return undefined;
  }

  moduleNames(): string[] {
    return this.folders.flatMap((folder) => [...this.byModule(folder).keys()]);
  }

  read(file: string): readonly ModuleSource[] {
    const known = this.parsed.get(resolve(file));
    if (known) return known;
    const text = this.text(file, 'error');
    const { modules, diagnostics } = text === undefined ? { modules: [], diagnostics: [] } : parseModules(text, file);
    for (const diagnostic of diagnostics) this.diagnostics.push(diagnostic);
    this.parsed.set(resolve(file), modules);
    return modules;
  }

  private namesIn(file: string): readonly string[] {
    return obtain(this.names, file, () => moduleNames(this.text(file, 'warning') ?? ''));
  }

  private text(file: string, severity: Diagnostic['severity']): string | undefined {
    try {
      if (statSync(file).size > MAX_FILE_BYTES) throw new Error(`it is larger than ${MAX_FILE_BYTES >> 20} MiB`);
      return decodeText(readFileSync(file));
    } catch (error) {
      const cause = CAUSES[errorCode(error) ?? ''] ?? errorMessage(error);
      this.diagnostics.push({ severity, file, message: `cannot read it: ${cause}` });
      return undefined;
    }
  }

  private byModule(folder: string): Map<string, string> {
    const listing = this.listing(folder);
    if (listing.byModule) return listing.byModule;
    const files = [...listing.byStem.values()].flat();
    return (listing.byModule = new Map(files.flatMap((file) => this.namesIn(file).map((name) => [name, file]))));
  }

  private listing(folder: string): Listing {
    return obtain(this.listings, folder, () => ({
      byStem: groupBy(this.filesIn(folder), (file) => parse(file).name.toLowerCase()),
    }));
  }

  private filesIn(folder: string): string[] {
    let names: string[] = [];
    try {
      names = readdirSync(folder).sort();
    } catch (error) {
      // Most of the default folders do not exist on a given host.
      if (errorCode(error) !== 'ENOENT') {
        this.diagnostics.push({ severity: 'warning', file: folder, message: `cannot list it: ${errorMessage(error)}` });
      }
    }
    // Hidden files, and the backups that editors leave
    const files = names.filter((name) => !/^[.#]|~$/.test(name)).map((name) => join(folder, name));
    return files.filter(isFile);
  }
}
