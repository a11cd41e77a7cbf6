import { execFile } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

/**
 * Real pipes for children. Node gives them sockets, on which `echo >/dev/stderr` fails, and has no way to send both
 * stdout and stderr into one. It has no pipe(2) either, so these are named pipes, made in batches and unlinked at once.
 */

export interface Pipe {
  readonly readFd: number;
  readonly writeFd: number;
}

const BATCH = 16;
const MKFIFO_TIMEOUT_MS = 5000;
const RETRY_MS = 60_000;

const spare: Pipe[] = [];
let refilling: Promise<void> | undefined;
let failedAt = -Infinity;

process.once('exit', () => spare.splice(0).forEach(closePipe));

/** Undefined on a host with no mkfifo or nowhere to write, where sockets have to do. */
export async function takePipe(): Promise<Pipe | undefined> {
  while (spare.length === 0 && performance.now() - failedAt > RETRY_MS) {
    await (refilling ??= makePipes(tmpdir())
      .catch(() => makePipes('/dev/shm'))
      .catch(() => void (failedAt = performance.now()))
      .finally(() => (refilling = undefined)));
  }
  return spare.pop();
}

export function closePipe({ readFd, writeFd }: Pipe): void {
  closeSync(readFd);
  closeSync(writeFd);
}

async function makePipes(parent: string): Promise<void> {
  const folder = mkdtempSync(join(parent, 'agentxd-pipes-'));
  try {
    const paths = Array.from({ length: BATCH }, (_, i) => join(folder, String(i)));
    // The folder keeps others out. The mode lets a script of another user open /dev/stdout.
    await promisify(execFile)('mkfifo', ['-m', '666', ...paths], { timeout: MKFIFO_TIMEOUT_MS });
    for (const path of paths) spare.push(openEnds(path));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A child's end is made blocking when it is spawned. */
function openEnds(path: string): Pipe {
  const readFd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    return { readFd, writeFd: openSync(path, constants.O_WRONLY) };
  } catch (error) {
    closeSync(readFd);
    throw error;
  }
}
