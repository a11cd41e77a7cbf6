import { closeSync, constants, existsSync, fstatSync, openSync, statSync, writeSync } from 'node:fs';
import { resolve } from 'node:path';
import { isatty } from 'node:tty';
import { errorMessage, UserError } from '../util/errors.js';
import type { Device } from './line-buffer.js';

const { O_WRONLY, O_NONBLOCK, O_NOCTTY, O_CREAT, O_APPEND, O_TRUNC } = constants;
const WITHOUT_WAITING = O_WRONLY | O_NONBLOCK | O_NOCTTY;
const FILE_MODE = 0o640;

/** The first test spares most daemons the loading of node:tty. */
export function isTerminal(fd: 1 | 2): boolean {
  return fstatSync(fd).isCharacterDevice() && isatty(fd);
}

export function standardDevice(fd: 1 | 2): Device {
  const own = isTerminal(fd) || fstatSync(fd).isFIFO() ? openAgain(fd) : undefined;
  if (own !== undefined) return { write: (bytes) => writeSync(own, bytes), close: () => closeSync(own) };
  // Node makes a socket or pipe non-blocking when it first builds the stream for it.
  (fd === 1 ? process.stdout : process.stderr).on('error', () => {});
  return { write: (bytes) => writeSync(fd, bytes) };
}

/** A description of our own can be non-blocking without upsetting the shell, or anything else that shares the first. */
function openAgain(fd: number): number | undefined {
  try {
    return openSync(`/proc/self/fd/${fd}`, WITHOUT_WAITING);
  } catch {
    return undefined;
  }
}

/** systemd.exec(5): the variable is inherited, so it counts only if it names this very descriptor. */
export function isJournal(fd: 1 | 2): boolean {
  const { dev, ino } = fstatSync(fd, { bigint: true });
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}

export function fileDevice(typedPath: string, append: boolean): Device {
  const path = resolve(typedPath);
  const open = (flags: number): number => {
    try {
      return openSync(path, WITHOUT_WAITING | O_CREAT | O_APPEND | flags, FILE_MODE);
    } catch (error) {
      throw new UserError(`cannot open the log file (${errorMessage(error)}); check its folder and permissions`);
    }
  };
  let fd = open(append ? 0 : O_TRUNC);
  return {
    write: (bytes) => writeSync(fd, bytes),
    reopen() {
      // After agentuser, the file may be one that could not be opened again.
      if (isAt(fd, path)) return;
      const previous = fd;
      fd = open(0);
      closeSync(previous);
    },
    close: () => closeSync(fd),
  };
}

function isAt(fd: number, path: string): boolean {
  if (!existsSync(path)) return false;
  const [open, named] = [fstatSync(fd, { bigint: true }), statSync(path, { bigint: true })];
  return open.dev === named.dev && open.ino === named.ino;
}
