import { createHash } from 'node:crypto';
import { closeSync, constants, fstatSync, openSync, readdirSync, readSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import type { Place } from './settings.js';

const MARK_BYTES = 256;
const MAX_ROTATED = 64;

const locate = (path: string): Buffer => Buffer.from(path, 'latin1');

/** It is open only during one reading, so that a deleted log frees its space. Text is one character a byte. */
export class LogFile {
  private constructor(
    readonly path: string,
    private readonly descriptor: number,
    readonly inode: string,
    /** When it was opened. A reading ends there, however fast the log grows. */
    readonly size: number,
  ) {}

  /** Undefined if there is none. */
  static open(path: string): LogFile | undefined {
    let descriptor: number;
    try {
      // Opening a pipe would otherwise wait for its writer.
      descriptor = openSync(locate(path), constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    } catch (error) {
      if (/^(ENOENT|ENOTDIR)$/.test((error as NodeJS.ErrnoException).code ?? '')) return undefined;
      throw error;
    }
    try {
      const stats = fstatSync(descriptor, { bigint: true });
      if (!stats.isFile()) throw new Error('it is not a plain file');
      return new LogFile(path, descriptor, String(stats.ino), Number(stats.size));
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
  }

  /** The file that was read up to `place`, under the name that it has since been moved or copied to. */
  static openRotated(place: Place): LogFile | undefined {
    const folder = dirname(place.path);
    const stem = basename(place.path, extname(place.path));
    const names = orNothing(() => readdirSync(locate(folder), 'latin1')) ?? [];
    const related = names.filter((name) => name.startsWith(stem) && !/\.(gz|xz|bz2|zst)$/.test(name)).sort();
    // The newest comes first among numbers, and last among dates.
    if (related.length > MAX_ROTATED) related.splice(MAX_ROTATED / 2, related.length - MAX_ROTATED);
    for (const name of new Set([basename(place.path), ...related])) {
      const file = orNothing(() => LogFile.open(join(folder, name)));
      const isCopy = place.offset > 0 && name !== basename(place.path);
      if (file && (file.inode === place.inode || isCopy) && orNothing(() => file.continues(place))) return file;
      file?.close();
    }
    return undefined;
  }

  read(offset: number, length: number): string {
    const buffer = Buffer.allocUnsafe(Math.max(Math.min(length, this.size - offset), 0));
    return buffer.toString('latin1', 0, readSync(this.descriptor, buffer, 0, buffer.length, offset));
  }

  /** Whether it still holds what was last read. */
  continues({ offset, mark }: Place): boolean {
    return offset <= this.size && this.markAt(offset) === mark;
  }

  placeAt(offset: number, isInMatch: boolean): Place {
    return { path: this.path, inode: this.inode, offset, mark: this.markAt(offset), isInMatch };
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private markAt(offset: number): string {
    const length = Math.min(offset, MARK_BYTES);
    return createHash('sha256')
      .update(this.read(offset - length, length), 'latin1')
      .digest('hex')
      .slice(0, 16);
  }
}

function orNothing<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}
