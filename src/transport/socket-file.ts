import { chmod, chown, lchown, lstat, mkdir, readdir, stat, unlink } from 'node:fs/promises';
import { connect } from 'node:net';
import { basename, dirname } from 'node:path';
import { resolveGroup, resolveUser } from '../os/accounts.js';
import { errorCode, UserError } from '../util/errors.js';
import { unixPathsByInode } from './activation.js';

/** sun_path holds 108 bytes, and C peers need one for the terminator. Node would cut a longer path silently. */
export const MAX_PATH_BYTES = 107;
const DEFAULT_SOCKET_MODE = 0o600;
const DEFAULT_FOLDER_MODE = 0o755;
const STICKY = 0o1000;
const UNCHANGED = -1;

export interface SocketPermissions {
  readonly socketMode?: number;
  readonly folderMode?: number;
  /** A name or a number. */
  readonly user?: string;
  readonly group?: string;
}

interface Owner {
  readonly uid: number;
  readonly gid: number;
}

/** Makes the path free to bind: its folders exist, and no socket of a dead process is in the way. */
export async function prepareSocketPath(path: string, permissions: SocketPermissions): Promise<void> {
  const length = Buffer.byteLength(path);
  if (length > MAX_PATH_BYTES) {
    throw new UserError(
      `the path has ${length} bytes, and a socket's may have ${MAX_PATH_BYTES}; choose a shorter one`,
    );
  }
  await makeFolders(dirname(path), permissions.folderMode ?? DEFAULT_FOLDER_MODE, await ownerOf(permissions));
  await removeStaleSocket(path);
}

/** Runs a synchronous bind so that the socket starts out closed to everyone else. */
export function bindPrivately(bind: () => void): void {
  const previous = process.umask(0o077);
  try {
    bind();
  } finally {
    process.umask(previous);
  }
}

export async function applyPermissions(path: string, permissions: SocketPermissions): Promise<void> {
  const { socketMode = DEFAULT_SOCKET_MODE, folderMode } = permissions;
  const owner = await ownerOf(permissions);
  // Narrow, hand over, then widen: at no step is the socket open to a group that was not meant.
  await chmod(path, (await lstat(path)).mode & socketMode);
  await lchown(path, owner.uid, owner.gid);
  await chmod(path, socketMode);
  if (folderMode !== undefined && (await hasOwnFolder(path))) await setUpFolder(dirname(path), folderMode, owner);
}

async function ownerOf({ user, group }: SocketPermissions): Promise<Owner> {
  const uid = user === undefined ? UNCHANGED : (await resolveUser(user)).uid;
  return {
    // Root gets in whoever owns the socket, so a daemon that cannot give it away need not.
    uid: uid === 0 && process.geteuid?.() !== 0 ? UNCHANGED : uid,
    gid: group === undefined ? UNCHANGED : await resolveGroup(group),
  };
}

async function makeFolders(folder: string, mode: number, owner: Owner): Promise<void> {
  if (await stat(folder).catch(ignoreMissing)) return;
  await makeFolders(dirname(folder), mode, owner);
  const made = await mkdir(folder, { mode: 0o700, recursive: true });
  if (made) await setUpFolder(folder, mode, owner);
}

async function setUpFolder(folder: string, mode: number, { uid, gid }: Owner): Promise<void> {
  await chown(folder, uid, gid);
  await chmod(folder, mode);
}

/** A folder such as /var/agentx is ours to change. One that serves others too, such as /run or /tmp, is not. */
async function hasOwnFolder(path: string): Promise<boolean> {
  const folder = dirname(path);
  const { mode, uid } = await stat(folder);
  const mayChange = [0, uid].includes(process.geteuid?.() ?? uid);
  return mayChange && !(mode & STICKY) && (await readdir(folder)).every((name) => name === basename(path));
}

async function removeStaleSocket(path: string): Promise<void> {
  const stats = await lstat(path).catch(ignoreMissing);
  if (!stats) return;
  if (!stats.isSocket())
    throw new UserError('something that is not a socket is there; move it, or choose another path');
  // A live socket stays, and the bind then fails as it does for a port in use.
  if (await isStale(path)) await unlink(path).catch(ignoreMissing);
}

function isStale(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = connect({ path }, () => {
      probe.destroy();
      resolve(false);
    });
    probe.on('error', (error) =>
      resolve(errorCode(error) === 'EACCES' ? isUnlisted(path) : errorCode(error) === 'ECONNREFUSED'),
    );
  });
}

/** For another user's socket, such as the one that snmpd leaves behind. Any live one of the same name counts. */
async function isUnlisted(path: string): Promise<boolean> {
  const live = [...(await unixPathsByInode()).values()];
  return !live.some((other) => basename(other) === basename(path));
}

function ignoreMissing(error: unknown): undefined {
  if (errorCode(error) !== 'ENOENT') throw error;
  return undefined;
}
