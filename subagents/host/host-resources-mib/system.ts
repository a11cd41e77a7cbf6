import type { Agent } from 'agentxd';
import * as mib from '../../../mibs/host-resources-mib.js';
import { type HostFiles, octets } from '../files.js';
import type { Host } from '../host.js';
import { andThen, type Soon } from '../slices.js';
import { listProcessIds, processesOf } from '../system/processes.js';
import { FirstDevice } from './constants.js';
import { countSessions } from './sessions.js';

/** RFC 2790 has 0 for a system with no fixed maximum. */
const NO_PROCESS_LIMIT = 0;

export function serveSystem(agent: Agent, host: Host): void {
  const { files } = host;
  let bootParameters: string | Uint8Array | undefined;
  agent.scalar(mib.hrSystemUptime, { cacheMs: 0, get: () => readUptime(files) });
  agent.scalar(mib.hrSystemDate, { cacheMs: 0, get: () => new Date() });
  agent.scalar(mib.hrSystemInitialLoadDevice, { get: () => FirstDevice.disk });
  agent.scalar(mib.hrSystemInitialLoadParameters, { get: () => (bootParameters ??= readBootParameters(files)) });
  agent.scalar(mib.hrSystemNumUsers, { get: host.cached(() => countSessions(files)) });
  agent.scalar(mib.hrSystemProcesses, { get: host.cached(() => countProcesses(host)) });
  agent.scalar(mib.hrSystemMaxProcesses, { get: () => NO_PROCESS_LIMIT });
}

function readUptime(files: HostFiles): number | undefined {
  const seconds = parseFloat(files.text('/proc/uptime') ?? '');
  return seconds >= 0 ? Math.round(seconds * 100) : undefined;
}

function readBootParameters(files: HostFiles): string | Uint8Array | undefined {
  const text = files.text('/proc/cmdline');
  return text && octets(text, 128);
}

function countProcesses(host: Host): Soon<number | undefined> {
  const counted: Soon<unknown[]> = host.settings.system.countsKernelThreads
    ? listProcessIds(host)
    : andThen(processesOf(host)(), (all) => all.filter(({ isKernelThread }) => !isKernelThread));
  // The daemon is one itself, so none means that there is no /proc.
  return andThen(counted, ({ length }) => length || undefined);
}
