import { existsSync, readFileSync } from 'node:fs';
import { readFile, rm, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { errorCode, errorMessage, UserError } from '../util/errors.js';
import { makeFolder, replaceFile } from './durable-file.js';
import { writeLasting } from './state-file.js';

export const MAX_PLUGIN_FILE_BYTES = 4 * 1024 * 1024;

/** The file of one plugin's store, as bytes: making sense of them is left to the plugin's own process. */
export class PluginFile {
  readonly path: string;
  private content: Buffer | undefined;

  constructor(
    folder: string,
    pluginName: string,
    /** Why every write must fail. */
    private readonly unwritable?: string,
  ) {
    const safeName = Buffer.from(pluginName)
      .toString('latin1')
      .replace(/[^\w.-]/g, (octet) => `%${Buffer.from(octet, 'latin1').toString('hex')}`);
    this.path = resolve(folder, `plugin-${safeName}.json`);
  }

  /** Undefined when there is no file, or the folder is out of reach: most plugins store nothing, and must still run. */
  async read(): Promise<Buffer | undefined> {
    try {
      const exists = await stat(this.path).catch(() => false);
      return (this.content = exists ? await readFile(this.path) : undefined);
    } catch (error) {
      throw this.unreadable(error);
    }
  }

  readSync(): Buffer | undefined {
    try {
      return (this.content = existsSync(this.path) ? readFileSync(this.path) : undefined);
    } catch (error) {
      throw this.unreadable(error);
    }
  }

  /** One at a time. If it rejects, the file is as it was. */
  async write(content: Buffer): Promise<void> {
    const { path } = this;
    if (this.unwritable) throw new UserError(this.unwritable);
    try {
      await makeFolder(dirname(path));
      const found = await readFile(path).catch((error: unknown) =>
        errorCode(error) === 'ENOENT' ? undefined : Promise.reject(error),
      );
      if (found && !this.content?.equals(found)) {
        throw new UserError(
          `something else has changed ${path}, so it is left as it is; restart the plugin, and run only one copy of it`,
        );
      }
      await writeLasting(path, content, () => (found ? replaceFile(path, found) : rm(path)));
      this.content = content;
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw new UserError(
        `cannot write ${path} (${errorMessage(error)}); free some space, or check the folder's owner`,
      );
    }
  }

  private unreadable(error: unknown): UserError {
    const cause = errorCode(error) ?? errorMessage(error);
    return new UserError(`cannot read ${this.path} (${cause}); chown it to the owner of its folder, or move it away`);
  }
}
