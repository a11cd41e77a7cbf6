import { existsSync } from 'node:fs';
import { endianness } from 'node:os';
import type { HostFiles } from '../files.js';

/** utmp(5). These 64-bit ports have wider times in a record than the others. */
const RECORD_BYTES = ['arm64', 's390x', 'loong64'].includes(process.arch) ? 400 : 384;
const PID_OFFSET = 4;
const USER_PROCESS = 7;
const LOGIND_SESSIONS = '/run/systemd/sessions';

/** The logins in utmp, or on a system that no longer has that file, those that systemd-logind knows. */
export function countSessions(files: HostFiles): number {
  const utmp = files.text('/run/utmp');
  if (utmp === undefined) return files.list(LOGIND_SESSIONS).filter((name) => isLogin(files, name)).length;
  // A login that crashed leaves its record behind.
  return loginProcesses(Buffer.from(utmp, 'latin1')).filter((pid) => existsSync(files.locate(`/proc/${pid}`))).length;
}

function loginProcesses(utmp: Buffer): number[] {
  const view = new DataView(utmp.buffer, utmp.byteOffset, utmp.length);
  const isLittleEndian = endianness() === 'LE';
  const pids: number[] = [];
  for (let at = 0; at + RECORD_BYTES <= utmp.length; at += RECORD_BYTES) {
    if (view.getInt16(at, isLittleEndian) === USER_PROCESS) pids.push(view.getInt32(at + PID_OFFSET, isLittleEndian));
  }
  return pids;
}

function isLogin(files: HostFiles, name: string): boolean {
  // Beside each session is NAME.ref, a FIFO, which would block its reader.
  const session = name.includes('.') ? '' : (files.text(`${LOGIND_SESSIONS}/${name}`) ?? '');
  return /^CLASS=user/m.test(session) && !/^STATE=closing/m.test(session);
}
