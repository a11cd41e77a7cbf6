import { readdir } from 'node:fs/promises';
import { numberAfter } from '../files.js';
import type { Host } from '../host.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { perHost } from './common.js';

/** PF_KTHREAD */
const KERNEL_THREAD = 0x20_0000;
/** Places in /proc/PID/stat, counted from the field after the name: proc(5). */
const Field = { state: 0, flags: 6, userTicks: 11, systemTicks: 12, residentPages: 21 } as const;

export interface Process {
  readonly pid: number;
  readonly name: string;
  /** The kernel's letter. */
  readonly state: string;
  readonly isKernelThread: boolean;
  /** In hundredths of a second, the unit of /proc wherever Node runs. */
  readonly cpuTime: number;
  readonly residentPages: number;
}

/** With more than these, listing them in one call would hold up the thread. */
const MANY_THREADS = 4000;

export const processesOf = perHost((host) =>
  host.cached(
    () =>
      andThen(listProcessIds(host), (pids) =>
        mapInSlices(pids, (pid) => parseStat(Number(pid), host.files.text(`/proc/${pid}/stat`) ?? '')),
      ),
    'processes',
  ),
);

export function listProcessIds({ files }: Host): Soon<string[]> {
  const isFew = (numberAfter(files.text('/proc/loadavg') ?? '', '/') ?? 0) < MANY_THREADS;
  const names = isFew ? files.list('/proc') : readdir(files.locate('/proc')).catch(() => []);
  return andThen(names, (all) => all.join('/').match(/(?<![^/])\d+(?![^/])/g) ?? []);
}

/** A process picks its own name, which may hold spaces, newlines and brackets. */
export function parseStat(pid: number, text: string): Process | undefined {
  const [nameStart, nameEnd] = [text.indexOf('(') + 1, text.lastIndexOf(')')];
  const values = text.slice(nameEnd + 2).split(' ', Field.residentPages + 1);
  const cpuTime = Number(values[Field.userTicks]) + Number(values[Field.systemTicks]);
  const residentPages = Number(values[Field.residentPages]);
  if (nameStart === 0 || nameEnd < nameStart || !(cpuTime >= 0 && residentPages >= 0)) return undefined;
  return {
    pid,
    name: text.slice(nameStart, nameEnd),
    state: values[Field.state]!,
    isKernelThread: (Number(values[Field.flags]) & KERNEL_THREAD) !== 0,
    cpuTime,
    residentPages,
  };
}
