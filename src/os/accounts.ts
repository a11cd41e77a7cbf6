import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { errorCode, UserError } from '../util/errors.js';

const LOOKUP_TIMEOUT_MS = 10_000;
const GETENT_NOT_FOUND = 2;
const MAX_ID = 0xffff_fffe;

type Database = 'passwd' | 'group';

/** A number that has no account is still a user, but has no name, group or home. */
export interface User {
  readonly uid: number;
  readonly name?: string;
  readonly gid?: number;
  readonly home?: string;
}

/** Takes a name, a number or `#number`. */
export async function resolveUser(user: string): Promise<User> {
  const uid = parseId(user);
  const entry = await lookUp('passwd', uid ?? user);
  if (entry) return { uid: Number(entry[2]), name: entry[0], gid: Number(entry[3]), home: entry[5] };
  if (uid === undefined) throw new UserError(`there is no user "${user}"; create it, or name another`);
  return { uid };
}

/** Takes a name, a number or `#number`, and gives the number. */
export async function resolveGroup(group: string): Promise<number> {
  const gid = parseId(group) ?? (await lookUp('group', group))?.[2];
  if (gid === undefined) throw new UserError(`there is no group "${group}"; create it, or name another`);
  return Number(gid);
}

function parseId(text: string): number | undefined {
  if (!/^#?\d+$/.test(text)) return undefined;
  const id = Number(text.replace('#', ''));
  if (id > MAX_ID) throw new UserError(`${text} is too large for a user or group ID`);
  return id;
}

/** getent also knows the accounts of LDAP, SSSD and systemd. Where it is missing or fails, the files may do. */
async function lookUp(database: Database, key: string | number): Promise<string[] | undefined> {
  // It would be an option to glibc's getent, and musl's knows no "--".
  if (String(key).startsWith('-')) return lookUpInFile(database, key);
  try {
    const { stdout } = await promisify(execFile)('getent', [database, String(key)], { timeout: LOOKUP_TIMEOUT_MS });
    return stdout.trimEnd().split(':');
  } catch (error) {
    if (Number(errorCode(error)) === GETENT_NOT_FOUND) return undefined;
    const entry = await lookUpInFile(database, key);
    if (entry || errorCode(error) === 'ENOENT') return entry;
    throw new UserError(`cannot look up "${key}": getent ${database} failed or hung; check /etc/nsswitch.conf`);
  }
}

async function lookUpInFile(database: Database, key: string | number): Promise<string[] | undefined> {
  const text = await readFile(`/etc/${database}`, 'utf8').catch(() => '');
  const entries = text.split('\n').map((line) => line.split(':'));
  return entries.find((fields) => fields.length > 2 && fields[typeof key === 'number' ? 2 : 0] === String(key));
}
