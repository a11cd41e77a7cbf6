import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { SourceError } from '../source-error.js';

const CHUNK_BYTES = 256 * 1024;
const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission is denied',
};

export const tooLarge = (maxBytes: number): SourceError =>
  new SourceError(`it is larger than the limit of ${maxBytes} bytes, which -maxOutput raises`);

/** Synchronous, so that a hung mount holds this source's own thread, and none of the pool that all threads share. */
export function readFile(path: string, maxBytes: number): Buffer {
  let fd: number | undefined;
  try {
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    if (!fstatSync(fd).isFile()) throw new SourceError(`cannot read ${path}: it is not a regular file`);
    const chunks: Buffer[] = [];
    for (let size = 0; size <= maxBytes; size += chunks.at(-1)!.length) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const count = readSync(fd, chunk);
      if (count === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, count));
    }
    throw tooLarge(maxBytes);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code ? new SourceError(`cannot read ${path}: ${CAUSES[code] ?? code}`) : error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
