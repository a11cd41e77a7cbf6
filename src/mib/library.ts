import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { moduleNames, parseModules } from '../../protocol/smi/parser.js';
import type { Diagnostic, ModuleSource } from '../../protocol/smi/source.js';
import { errorCode, errorMessage } from '../util/errors.js';
import { decodeText } from '../util/text.js';

const MAX_FILE_BYTES = 32 * 1024 * 1024;

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Finds modules in folders by the name inside the file, and reads each file once. A later folder wins. */
export class Library {
  readonly diagnostics: Diagnostic[] = [];
  private readonly listings = new Map<string, string[]>();
  private readonly names = new Map<string, readonly string[]>();
  private readonly parsed = new Map<string, readonly ModuleSource[]>();

  constructor(private readonly folders: readonly string[]) {}

  find(name: string): ModuleSource | undefined {
    for (const folder of this.folders.toReversed()) {
      const files = this.list(folder);
      // Most files are named after their module, which saves opening the others.
      const likely = files.filter((file) => parse(file).name.toLowerCase() === name.toLowerCase());
      for (const file of [...likely, ...files]) {
        const module = this.namesIn(file).includes(name) && this.read(file).find((each) => each.name === name);
        if (module) return module;
      }
    }
    return undefined;
  }

  moduleNames(): string[] {
    return this.folders.flatMap((folder) => this.list(folder).flatMap((file) => this.namesIn(file)));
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
    if (!this.names.has(file)) this.names.set(file, moduleNames(this.text(file, 'warning') ?? ''));
    return this.names.get(file)!;
  }

  private text(file: string, severity: Diagnostic['severity']): string | undefined {
    try {
      if (statSync(file).size > MAX_FILE_BYTES) throw new Error(`it is larger than ${MAX_FILE_BYTES >> 20} MiB`);
      return decodeText(readFileSync(file));
    } catch (error) {
      const cause = errorCode(error) === 'ENOENT' ? 'there is no such file' : errorMessage(error);
      this.diagnostics.push({ severity, file, message: `cannot read it: ${cause}` });
      return undefined;
    }
  }

  private list(folder: string): string[] {
    if (this.listings.has(folder)) return this.listings.get(folder)!;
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
    return this.listings.set(folder, files.filter(isFile)).get(folder)!;
  }
}
