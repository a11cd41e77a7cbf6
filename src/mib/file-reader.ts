import { closeSync, openSync, readSync } from 'node:fs';

const MAX_FILE_BYTES = 32 * 1024 * 1024;
const HEADER = /(?:^\xef\xbb\xbf|[\r\n])[ \t]*([A-Za-z][\w-]*)\s+DEFINITIONS\s*::=/;
const KEYWORD = Buffer.from('DEFINITIONS');
/** How far to look on each side of the keyword. */
const REACH = 96;
/** The second is for a long licence. */
const HEAD_SIZES = [2048, 16_384];

/** Reads MIB files into one buffer, since a folder may hold thousands. */
export class FileReader {
  private buffer = Buffer.allocUnsafe(HEAD_SIZES.at(-1)!);

  /** The bytes are valid until the next call. */
  read(file: string): Buffer {
    const descriptor = openSync(file, 'r');
    try {
      for (let length = 0; length <= MAX_FILE_BYTES;) {
        if (length === this.buffer.length)
          this.buffer = Buffer.concat([this.buffer], Math.min(4 * length, MAX_FILE_BYTES + 1));
        const count = readSync(descriptor, this.buffer, length, this.buffer.length - length, null);
        if (count === 0) return this.buffer.subarray(0, length);
        length += count;
      }
      throw new Error(`it is larger than ${MAX_FILE_BYTES >> 20} MiB`);
    } finally {
      closeSync(descriptor);
    }
  }

  /** The name of a file's first module, if its header is near the start and has the usual form. */
  openingModule(file: string): string | undefined {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(file, 'r');
      for (const size of HEAD_SIZES) {
        const length = readSync(descriptor, this.buffer, 0, size, 0);
        const at = this.buffer.indexOf(KEYWORD);
        if (at < 0 || at >= length) continue;
        const around = this.buffer.toString('latin1', Math.max(0, at - REACH), Math.min(length, at + REACH));
        const name = HEADER.exec(at <= REACH && around.charCodeAt(0) !== 0xef ? `\n${around}` : around)?.[1];
        if (name) return name;
      }
    } catch {
      // Reading it whole comes next, and reports the cause.
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
    return undefined;
  }
}

export function mayHoldSeveral(bytes: Buffer): boolean {
  const first = bytes.indexOf(KEYWORD);
  return first < 0 || bytes.includes(KEYWORD, first + 1);
}
