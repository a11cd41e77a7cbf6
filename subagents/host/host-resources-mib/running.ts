import type { Agent, Row } from 'agentxd';
import { hrSWOSIndex, hrSWRunPerfTable, hrSWRunTable } from '../../../mibs/host-resources-mib.js';
import { type HostFiles, octets } from '../files.js';
import type { Host } from '../host.js';
import { capped } from '../system/common.js';
import { proberOf } from '../system/prober.js';
import { parseStat, type Process, processesOf } from '../system/processes.js';
import { UNKNOWN_PRODUCT } from './constants.js';

type Text = string | Uint8Array | undefined;

/** The kernel has no process of its own, so the first one stands for the operating system. */
const INIT = 1;
const MAX_TEXT = 128;
/** Enough of a command line for its first word, and for what is served of the others. */
const COMMAND_LINE_BYTES = 4096;
const UNINTERRUPTIBLE = 'D';
/** As snmpd has them, for pollers test these: a sleeper is runnable, and whatever is not here is invalid. */
const STATUSES: Readonly<Record<string, 'running' | 'runnable' | 'notRunnable'>> = {
  R: 'running',
  S: 'runnable',
  D: 'notRunnable',
  T: 'notRunnable',
};

export function serveRunningSoftware(agent: Agent, host: Host): void {
  agent.scalar(hrSWOSIndex, { get: () => (host.files.quiet().text(`/proc/${INIT}/stat`) ? INIT : undefined) });
  host.table(agent, hrSWRunTable, () => rowsOf(host, (each) => runRow(host, each)), processesOf(host));
}

export function serveSoftwarePerformance(agent: Agent, host: Host): void {
  const pageKib = readPageKib(host.files);
  const toRow = ({ pid, cpuTime, residentPages }: Process): Row<typeof hrSWRunPerfTable> => ({
    hrSWRunIndex: pid,
    // It wraps, so that the difference of two readings stays right.
    hrSWRunPerfCPU: cpuTime % 2 ** 31,
    hrSWRunPerfMem: pageKib && capped(residentPages * pageKib),
  });
  host.table(agent, hrSWRunPerfTable, () => rowsOf(host, toRow), processesOf(host));
}

/** One at a time, so that the SDK takes them in slices and they are not all held twice. */
async function* rowsOf<R>(host: Host, toRow: (process: Process) => R): AsyncGenerator<R> {
  for (const each of await processesOf(host)()) yield toRow(each);
}

function runRow(host: Host, { pid, name, state, isKernelThread }: Process): Row<typeof hrSWRunTable> {
  return {
    hrSWRunIndex: pid,
    hrSWRunName: octets(name, 64),
    hrSWRunID: UNKNOWN_PRODUCT,
    hrSWRunPath: isKernelThread ? '' : () => fromCommandLine(host, pid, programOf),
    hrSWRunParameters: isKernelThread ? '' : () => fromCommandLine(host, pid, argumentsOf),
    hrSWRunType: isKernelThread ? 'operatingSystem' : 'application',
    hrSWRunStatus: STATUSES[state] ?? 'invalid',
  };
}

const programOf = (commandLine: string): string => commandLine.split('\0', 1)[0]!;

/** As under snmpd, they end at the first empty one, which is how a program blanks a secret or pads a new title. */
function argumentsOf(commandLine: string): string {
  const words = `${commandLine}\0`.split('\0');
  return words.slice(1, words.indexOf('', 1)).join(' ');
}

/** A command line lies in the process's own memory, whose lock a process that is stuck on a mount may hold. */
function fromCommandLine(host: Host, pid: number, pick: (commandLine: string) => string): Text | Promise<Text> {
  const path = `/proc/${pid}/cmdline`;
  const toText = (text: string | undefined): Text => text && octets(pick(text), MAX_TEXT);
  const isStuck = parseStat(pid, host.files.text(`/proc/${pid}/stat`) ?? '')?.state === UNINTERRUPTIBLE;
  // One that has exited since the listing has no command line, like a zombie. Pollers trip over a hole in its row.
  if (!isStuck) return toText(host.files.text(path, COMMAND_LINE_BYTES) ?? '');
  return proberOf(host)
    .probe('head', path, { isLocal: true })
    .then(({ value }) => toText(value));
}

/** Node does not tell the size of a page. */
function readPageKib(files: HostFiles): number | undefined {
  const match = /^KernelPageSize: *(\d+)/m.exec(files.text('/proc/self/smaps', 4096) ?? '');
  return match ? Number(match[1]) : undefined;
}
