import type { Agent } from 'agentxd';
import { logMatchMaxEntries } from '../../../mibs/ucd-snmp-mib.js';
import { MAX_LOG_MATCHES } from '../../log-match-limit.js';
import type { Host } from '../host.js';
import { serveDiskChecks } from './disks.js';
import { serveFileChecks } from './files.js';
import { serveLoad } from './load.js';
import { serveMemory } from './memory.js';
import { serveProcessChecks } from './processes.js';
import { serveSystemStats } from './system-stats.js';

export default function ucdSnmpMib(agent: Agent, host: Host): void {
  if (host.isOn('proc')) serveProcessChecks(agent, host);
  if (host.isOn('memory')) serveMemory(agent, host);
  if (host.isOn('disk_hw')) serveDiskChecks(agent, host);
  if (host.isOn('loadave')) serveLoad(agent, host);
  if (host.isOn('vmstat')) serveSystemStats(agent, host);
  if (host.isOn('file')) serveFileChecks(agent, host);
  if (host.isOn('logmatch')) agent.scalar(logMatchMaxEntries, { get: () => MAX_LOG_MATCHES });
}
