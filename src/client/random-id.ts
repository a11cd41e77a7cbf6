import { randomInt } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';

const MAX_ID = 2 ** 31 - 1;
const FIRST_IDS = 256;

/** Enough for most commands, which then need not load node:crypto. */
let firstIds: number[] | undefined;

/** Unpredictable, so that an answer cannot be forged without seeing the request. */
export function randomId(): number {
  return (firstIds ??= fromKernel()).pop()! & MAX_ID || randomInt(1, MAX_ID + 1);
}

function fromKernel(): number[] {
  if (process.platform !== 'linux') return [];
  const words = new Int32Array(FIRST_IDS);
  let fd: number | undefined;
  try {
    fd = openSync('/dev/urandom', 'r');
    return readSync(fd, words, 0, words.byteLength, null) === words.byteLength ? Array.from(words) : [];
  } catch {
    // A chroot may have no /dev.
    return [];
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
