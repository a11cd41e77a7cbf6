import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, type FileHandle, open } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from '../log/logger.js';
import { errorCode, errorMessage, UserError } from '../util/errors.js';

export const LOCK_FILE = 'lock';

/** Root may open it in a folder that another user fills. */
const OPEN_FLAGS = constants.O_RDWR | constants.O_CREAT | constants.O_NOFOLLOW | constants.O_NONBLOCK;
const HELD_ELSEWHERE = 1;

/**
 * Keeps other daemons out of the folder until the handle is closed or the process ends, however it ends. Where there
 * can be no lock, as on a full disk, it only warns. 'taken' says that another daemon has the folder.
 */
export async function lockFolder(folder: string, log: Logger): Promise<FileHandle | 'taken' | undefined> {
  const path = join(folder, LOCK_FILE);
  let file: FileHandle | undefined;
  try {
    file = await open(path, OPEN_FLAGS, 0o600);
    if (await tryLock(file)) return file;
    await file.close();
    return 'taken';
  } catch (error) {
    await file?.close();
    if (!file && errorCode(error) === 'EACCES') throw notOurs(path);
    log.warn(`cannot lock ${path} (${errorMessage(error)}), so make sure that no other agentxd uses this folder`);
    return undefined;
  }
}

export function notOurs(path: string): UserError {
  return new UserError(`permission denied on ${path}; chown the files in its folder to the user that agentxd runs as`);
}

/** Node has no flock(2). The lock belongs to the open file, so it stays with us when flock(1) has ended. */
async function tryLock({ fd }: FileHandle): Promise<boolean> {
  const env = { PATH: `/usr/bin:/bin:${process.env.PATH ?? ''}`.replace(/:$/, '') };
  const [status] = await once(spawn('flock', ['-n', '0'], { stdio: [fd, 'ignore', 'ignore'], env }), 'exit');
  if (status !== 0 && status !== HELD_ELSEWHERE) throw new Error('flock failed');
  return status === 0;
}
