import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { toCount } from '../system/common.js';
import type { Package, PackageManager } from './packages.js';

const FOLDERS = ['/usr/lib/sysimage/rpm', '/var/lib/rpm'];
const FILES = ['rpmdb.sqlite', 'rpmdb.sqlite-wal', 'Packages', 'Packages.db'];
const FORMAT = '%{NAME}-%{VERSION}-%{RELEASE}\\t%{INSTALLTIME}\\t%{GROUP}\\n';
const QUERY = ['--query', '--all', '--nodigest', '--nosignature', '--queryformat', FORMAT];
/** Less than the master waits. */
const TIMEOUT_MS = 20_000;
const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;

/** Its database has had three formats, so only rpm itself can read it. */
export const rpm: PackageManager = {
  databases: FOLDERS.flatMap((folder) => FILES.map((file) => `${folder}/${file}`)),
  async list(host) {
    // Named, since Debian's rpm would otherwise make a database in the user's home.
    const database = dirname(rpm.databases.find((path) => existsSync(host.files.locate(path))) ?? rpm.databases[0]!);
    const { execFile } = process.getBuiltinModule('node:child_process');
    try {
      const { stdout } = await promisify(execFile)('rpm', [...QUERY, '--dbpath', host.files.root + database], {
        encoding: 'latin1',
        env: { ...process.env, LC_ALL: 'C' },
        maxBuffer: MAX_OUTPUT_BYTES,
        timeout: TIMEOUT_MS,
      });
      return stdout.split('\n').filter(Boolean).map(toPackage);
    } catch (error) {
      const { code, killed } = error as { code?: string | number; killed?: boolean };
      const cause = killed ? `no answer in ${TIMEOUT_MS / 1000} s` : typeof code === 'number' ? `status ${code}` : code;
      host.warnOnce(`"rpm --query --all" failed (${cause}), so its packages are left out of hrSWInstalledTable`);
      return undefined;
    }
  },
};

function toPackage(line: string): Package {
  const [label = '', time, group = ''] = line.split('\t');
  return { label, isSystem: group.includes('System Environment'), installedAt: toCount(time) };
}
