import { readdir } from 'node:fs/promises';
import type { Host } from '../host.js';
import { collectWhenIdle } from '../idle-collector.js';
import { mapInSlices } from '../slices.js';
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

export const processesOf = perHost((host) =>
  host.cached(async () =>
    mapInSlices(await listProcessIds(host), (pid) => parseStat(pid, host.files.text(`/proc/${pid}/stat`) ?? '')),
  ),
);

/** Not `files.list`, as listing tens of thousands of processes in one call would hold up the thread. */
export async function listProcessIds({ files }: Host): Promise<number[]> {
  collectWhenIdle();
  const names = await readdir(files.locate('/proc')).catch(() => []);
  return names.map(Number).filter((pid) => pid > 0);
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
