import { access, constants, stat } from 'node:fs/promises';
import { errorCode } from '../util/errors.js';

/** Why this user cannot read a file that a line names, with the remedy. */
export async function fileFault(path: string): Promise<string | undefined> {
  try {
    await access(path, constants.R_OK);
    if ((await stat(path)).isFile()) return undefined;
  } catch (error) {
    if (errorCode(error) === 'EACCES')
      return `cannot read ${path}: permission denied; let the user that agentxd runs as read it and reach its folder`;
  }
  return `cannot find ${path}; check the path`;
}
