import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** The file that a plugin's path means, if it is not there. A path that may be a package's name gives nothing. */
export function missingPluginFile(path: string, folder: string): string | undefined {
  const file = resolve(folder, path);
  const meansFile = /^[./]|\.[cm]?[jt]s$/.test(path) && !existsSync(join(folder, 'node_modules', path));
  return meansFile && !existsSync(file) ? file : undefined;
}
