import { closeSync, constants, openSync, writeFileSync } from 'node:fs';
import type { Host } from '../host.js';
import { NEEDS_NET_ADMIN, refusal } from '../network/privilege.js';

export interface Setting {
  /** Names it in the log. */
  readonly object: string;
  readonly path: string;
  /** The files of each interface that change with it. */
  readonly byInterface?: {
    readonly folder: string;
    readonly files: readonly string[];
    /** The kernel does not pass the value on to them. */
    readonly isLeftToUs?: boolean;
  };
}

/** By opening the file, as access(2) does not count the capabilities of a user other than root. */
export function testWrite(host: Host, { object, path }: Setting): void {
  try {
    closeSync(openSync(host.files.locate(path), constants.O_WRONLY));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw refusal(
      host,
      object,
      code === 'EACCES' || code === 'EPERM' ? NEEDS_NET_ADMIN : `cannot write ${path} (${code})`,
    );
  }
}

/** Returns how to put back the setting, and all that has changed with it. */
export function write({ files }: Host, { path, byInterface }: Setting, value: number): () => void {
  const put = (file: string, wanted: number | undefined): void => {
    const present = files.number(file);
    // Writing even the same value resets every interface. One that has gone since needs none.
    if (wanted !== undefined && present !== undefined && present !== wanted)
      writeFileSync(files.locate(file), `${wanted}\n`);
  };
  const others = byInterface
    ? files
        .list(byInterface.folder)
        .flatMap((name) => byInterface.files.map((file) => `${byInterface.folder}/${name}/${file}`))
    : [];
  const before = new Map([path, ...others].map((file) => [file, files.number(file)]));
  const restore = (): void => before.forEach((old, file) => put(file, old));
  try {
    put(path, value);
    // An interface with a value of its own keeps it.
    if (byInterface?.isLeftToUs) for (const file of others) if (before.get(file) === before.get(path)) put(file, value);
  } catch (error) {
    restore();
    throw error;
  }
  return restore;
}
