import { access, chown, constants, lchown, mkdir, readdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { resolveGroup, resolveUser, type User } from '../os/accounts.js';
import { becomeUser } from '../os/privileges.js';
import { LOCK_FILE } from '../state/lock.js';
import { UserError } from '../util/errors.js';
import type { DaemonConfig } from './settings/daemon.js';

const STATE_FILES = ['state.json', 'state.json.new', LOCK_FILE];
const PLUGIN_FILE = /^plugin-.+\.json(\.new)?$/;
/** With the folders of daemons that have a name. */
const OTHER_FILES = /^(control|snmpd\.conf|.+\.d)$/;
const STICKY = 0o1000;

/** Whom agentuser and agentgroup ask for; undefined when the process is that already. */
export async function wantedIdentity({ user, group }: DaemonConfig): Promise<User | undefined> {
  if (!user && !group) return undefined;
  const account = await resolveUser(user?.name ?? String(process.getuid!()));
  const gid = group ? await resolveGroup(group.name) : (account.gid ?? account.uid);
  const isSameUser = account.uid === process.getuid!();
  if (isSameUser && (!group || gid === process.getgid!())) return undefined;
  if (process.getuid!() !== 0) {
    const what = isSameUser ? 'agentgroup (or -g)' : 'agentuser (or -u)';
    throw new UserError(
      `${what} needs the daemon to start as root; remove it, or under systemd set User= in a drop-in`,
    );
  }
  return { ...account, gid };
}

/** The state folder is private, but a new user must be able to pass through those above it. */
export async function makeWayTo(stateFolder: string): Promise<void> {
  await mkdir(dirname(stateFolder), { recursive: true, mode: 0o755 }).catch(() => {});
}

/** Gives the state to the user, if it is ours, and then gives up root for good. */
export async function changeIdentity(user: User, stateFolder: string | undefined): Promise<void> {
  const isHandedOver =
    stateFolder !== undefined &&
    (await handOver(stateFolder, user).then(
      () => true,
      () => false,
    ));
  becomeUser(user);
  const who = `user ${user.name ?? user.uid}`;
  // Threads, plugins and lazy imports load later.
  const program = fileURLToPath(import.meta.url);
  if (!(await mayAccess(program, constants.R_OK)))
    throw new UserError(`${who} may not read ${program}; install agentxd where every user can read it`);
  if (isHandedOver && !(await mayAccess(stateFolder, constants.R_OK | constants.W_OK | constants.X_OK)))
    throw new UserError(`${who} may not write in ${stateFolder}; name a folder of its own with persistentDir`);
}

export function mayAccess(path: string, mode: number): Promise<boolean> {
  return access(path, mode).then(
    () => true,
    () => false,
  );
}

/** A folder that holds other things, such as /var/lib, is not ours to give away. It rejects if none can be written. */
async function handOver(folder: string, { uid, gid = uid }: User): Promise<void> {
  await access(folder, constants.W_OK);
  const names = await readdir(folder);
  const isState = (name: string): boolean => STATE_FILES.includes(name) || PLUGIN_FILE.test(name);
  for (const name of names.filter(isState)) await lchown(join(folder, name), uid, gid);
  const isOurs = names.every((name) => isState(name) || OTHER_FILES.test(name));
  if (isOurs && !((await stat(folder)).mode & STICKY)) await chown(folder, uid, gid);
}
