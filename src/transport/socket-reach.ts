import type { Stats } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { resolveGroup } from '../os/accounts.js';
import type { SocketPermissions } from './socket-file.js';

const GROUP_WRITE = 0o020;
const GROUP_SEARCH = 0o010;
const OTHER_SEARCH = 0o001;

/** Says which folder keeps the socket's group from reaching it, if one does. */
export async function obstacleToGroup(
  path: string,
  { group, socketMode = 0 }: SocketPermissions,
): Promise<string | undefined> {
  if (group === undefined || !(socketMode & GROUP_WRITE)) return undefined;
  const gid = await resolveGroup(group);
  if (gid === 0) return undefined;
  const admits = (folder: Stats): number => folder.mode & (folder.gid === gid ? GROUP_SEARCH : OTHER_SEARCH);
  for (let folder = await realpath(dirname(path)); folder !== '/'; folder = dirname(folder)) {
    const stats = await stat(folder);
    if (admits(stats)) continue;
    const mode = (stats.mode & 0o7777).toString(8);
    return (
      `the group ${group} may use ${path}, but cannot pass the folder ${folder} (mode ${mode}); ` +
      `run "chmod ${stats.gid === gid ? 'g' : 'o'}+x ${folder}", or move the socket`
    );
  }
  return undefined;
}
