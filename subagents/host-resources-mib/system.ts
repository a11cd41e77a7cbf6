import type { Agent } from 'agentxd';
import * as mib from '../../mibs/host-resources-mib.js';
import { type HostFiles, octets } from '../host/files.js';
import type { Host } from '../host/host.js';
import { listProcessIds, processesOf } from '../host/system/processes.js';
import { FirstDevice } from './constants.js';
import { countSessions } from './sessions.js';

/** RFC 2790 has 0 for a system with no fixed maximum. */
const NO_PROCESS_LIMIT = 0;

export function serveSystem(agent: Agent, host: Host): void {
  const { files } = host;
  agent.scalar(mib.hrSystemUptime, { get: () => readUptime(files) });
  agent.scalar(mib.hrSystemDate, { get: () => new Date() });
  agent.scalar(mib.hrSystemInitialLoadDevice, { get: () => FirstDevice.disk });
  agent.scalar(mib.hrSystemInitialLoadParameters, { get: () => readBootParameters(files) });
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

async function countProcesses(host: Host): Promise<number | undefined> {
  const counted = host.settings.system.countsKernelThreads
    ? await listProcessIds(host)
    : (await processesOf(host)()).filter(({ isKernelThread }) => !isKernelThread);
  // The daemon is one itself, so none means that there is no /proc.
  return counted.length || undefined;
}
