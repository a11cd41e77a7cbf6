/** A command has nothing else to do meanwhile, so it reads its files without the cost of Node's threads and promises. */
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { FileReader, type OpenFile } from '../../../config/file-reader.js';
import { errorCode } from '../../../util/errors.js';

export class BlockingFileReader extends FileReader {
  protected override open(path: string, flags: number): OpenFile {
    const fd = openSync(path, flags);
    return {
      stat: (options) => fstatSync(fd, options),
      read() {
        const buffer = Buffer.allocUnsafe(16_384);
        return { buffer, bytesRead: readSync(fd, buffer) };
      },
      close: () => closeSync(fd),
    };
  }
}

/** A file that we may not look at counts as there, so that reading it reports why. */
export function isThere(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    return errorCode(error) !== 'ENOTDIR';
  }
}
