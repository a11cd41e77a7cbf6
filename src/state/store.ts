import { access, constants, type FileHandle, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from '../log/logger.js';
import { errorCode, errorMessage, UserError } from '../util/errors.js';
import { makeFolder, replaceFile } from './durable-file.js';
import { lockFolder, notOurs } from './lock.js';
import { damagedFile, FORMAT, parseSections, type Sections, writeLasting } from './state-file.js';

const FILE_NAME = 'state.json';
const LOSS = 'with a new engine ID and without what was set by SNMP';
const FOLDER_REMEDY = 'name a folder that this user may write with persistentDir';

/** One owner's part of the state. Its value is plain JSON data, and is not changed in place. */
export interface StateSection<T> {
  /** What is on disk: undefined if nothing has been saved. */
  readonly value: T | undefined;
  /** Resolves once the value would survive a power cut. If it rejects, `value` and the file are as they were. */
  save(value: T): Promise<void>;
}

/** Everything that outlives a restart, in one file. */
export class StateStore {
  readonly path: string;
  /** Saves that wait for the write in progress, and will share the next one. */
  private batch: { readonly changes: Map<string, unknown>; readonly written: Promise<void> } | undefined;
  private lastWrite: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly folder: string,
    private sections: Sections,
    /** Why every save will fail, with the remedy; undefined for a store that works. It has been logged. */
    readonly unwritable: string | undefined,
    private readonly lock: FileHandle | undefined,
    /** Another daemon has the folder, so it is only read. */
    readonly isShared: boolean,
  ) {
    this.path = join(folder, FILE_NAME);
  }

  /**
   * Rejects for a file that cannot be trusted. A folder that is out of reach, or another daemon's, costs one warning.
   */
  static async open(folder: string, log: Logger): Promise<StateStore> {
    const path = join(folder, FILE_NAME);
    const obstacle = await prepareFolder(folder);
    const locking = obstacle ? undefined : await lockFolder(folder, log);
    const isShared = locking === 'taken';
    const lock = isShared ? undefined : locking;
    try {
      const sections = await readSections(path);
      // The folder is ours, and so is the file. It may hold exclusions, without which views would be wider.
      if (!sections && !obstacle) throw notOurs(path);
      const unwritable = isShared
        ? `another agentxd uses the state folder ${folder}; give this one its own with -n or persistentDir`
        : obstacle && `state cannot be stored in ${folder} (${obstacle}); ${FOLDER_REMEDY}`;
      const control = isShared ? ' status, explain and reload reach only the other,' : '';
      if (unwritable)
        log.warn(`${unwritable}. Until then SNMPv3 is off,${control} and a Set that must be stored fails`);
      return new StateStore(folder, sections ?? {}, unwritable, lock, isShared);
    } catch (error) {
      await lock?.close();
      throw error;
    }
  }

  /** `parse` checks what was stored, and throws if it is not what `save` writes. Ask for each name once. */
  section<T>(name: string, parse: (stored: unknown) => T): StateSection<T> {
    const section = {
      value: this.parseSection(name, parse),
      save: async (value: T): Promise<void> => {
        await this.enqueue(name, value);
        section.value = value;
      },
    };
    return section;
  }

  has(name: string): boolean {
    return Object.hasOwn(this.sections, name);
  }

  /** Gives a section that has never been saved its first value, which goes to disk with the next write. */
  seed(name: string, value: unknown): void {
    this.sections = { [name]: value, ...this.sections };
  }

  /** Leaves the folder to the next daemon, once every save so far has succeeded or failed. */
  async close(): Promise<void> {
    await this.lastWrite;
    await this.lock?.close();
  }

  private parseSection<T>(name: string, parse: (stored: unknown) => T): T | undefined {
    try {
      return this.has(name) ? parse(this.sections[name]) : undefined;
    } catch (error) {
      throw damagedFile(this.path, `in "${name}", ${errorMessage(error)}`, LOSS);
    }
  }

  private enqueue(name: string, value: unknown): Promise<void> {
    if (this.unwritable) throw new UserError(this.unwritable);
    if (!this.batch) {
      const changes = new Map<string, unknown>();
      const written = this.lastWrite.then(() => {
        this.batch = undefined;
        return this.write({ ...this.sections, ...Object.fromEntries(changes) });
      });
      this.batch = { changes, written };
      this.lastWrite = written.catch(() => {});
    }
    this.batch.changes.set(name, value);
    return this.batch.written;
  }

  private async write(sections: Sections): Promise<void> {
    try {
      await writeLasting(this.path, serialize(sections), () => replaceFile(this.path, serialize(this.sections)));
    } catch (error) {
      throw new UserError(`cannot write ${this.path} (${errorMessage(error)}); free some space, or ${FOLDER_REMEDY}`);
    }
    // A section may have been seeded meanwhile.
    this.sections = { ...this.sections, ...sections };
  }
}

function serialize(sections: Sections): string {
  return `${JSON.stringify({ format: FORMAT, sections }, undefined, 2)}\n`;
}

/** Undefined when the file belongs to someone else. */
async function readSections(path: string): Promise<Sections | undefined> {
  let bytes: Buffer;
  try {
    bytes = await readFile(path);
  } catch (error) {
    const code = errorCode(error);
    if (code === 'ENOENT' || code === 'ENOTDIR') return {};
    if (code === 'EACCES') return undefined;
    throw damagedFile(path, errorMessage(error), LOSS);
  }
  return parseSections(path, bytes, LOSS);
}

/** Gives the obstacle, if there is one. */
async function prepareFolder(folder: string): Promise<string | undefined> {
  try {
    await makeFolder(folder);
    await access(folder, constants.R_OK | constants.W_OK | constants.X_OK);
    return undefined;
  } catch (error) {
    return errorCode(error) ?? errorMessage(error);
  }
}
