import { errorMessage, UserError } from '../util/errors.js';
import type { User } from './accounts.js';

/** Node has it on every POSIX system, but its types leave it out. */
type WithInitgroups = typeof process & { initgroups(user: string, group: number): void };

/** Gives up this process's identity for good. A user that has no account gets the group of the same number. */
export function becomeUser({ uid, name, gid = uid, home }: User): void {
  if (process.getuid!() === uid && process.getgid!() === gid) return;
  try {
    if (name === undefined) process.setgroups!([gid]);
    else (process as WithInitgroups).initgroups(name, gid);
    process.setgid!(gid);
    process.setuid!(uid);
  } catch (error) {
    throw new UserError(`cannot run as user ${name ?? uid} (${errorMessage(error)}); only root can change user`);
  }
  Object.assign(process.env, { USER: name ?? uid, LOGNAME: name ?? uid, HOME: home ?? '/' });
}
