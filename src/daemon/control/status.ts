import type { Remote } from '../../master/agentx/connection.js';
import type { Session } from '../../master/agentx/session.js';
import type { Counters } from '../../master/engine/counters.js';
import { formatRegion } from '../../shared/region.js';
import { formatAddress } from '../../transport/address.js';
import { countUdpDrops } from '../../transport/udp-drops.js';
import { forEachInSlices } from '../../util/slices.js';
import type { Daemon } from '../daemon.js';
import type { StatusRow } from '../feature.js';
import type { ConfigurationStatus } from '../reloader.js';

export type SubagentStatus = {
  readonly session: number;
  readonly name: string;
  readonly link: string;
  readonly requests: number;
  readonly errors: number;
  readonly timeouts: number;
  readonly meanLatencyMs: number;
  readonly maxLatencyMs: number;
  readonly regions: readonly string[];
};

/** What `agentxd status --json` prints. The parts add their own tables to it. */
export interface StatusReport {
  readonly pid: number;
  readonly startedAt: string;
  readonly configuration: ConfigurationStatus;
  readonly requests: StatusRow;
  readonly listeners: readonly StatusRow[];
  readonly subagents: readonly SubagentStatus[];
}

export async function collectStatus(daemon: Daemon, configuration: ConfigurationStatus): Promise<StatusReport> {
  const { core, network } = daemon;
  const tables = await daemon.status();
  const ports = network.snmp.status().flatMap(({ address }) => (address.transport === 'udp' ? [address.port] : []));
  const overflowed = await countUdpDrops(ports);
  const subagents: SubagentStatus[] = [];
  await forEachInSlices([...core.master.sessions.values()], async (one) => subagents.push(await subagentStatus(one)));
  const report: StatusReport = {
    pid: process.pid,
    startedAt: new Date(performance.timeOrigin).toISOString(),
    configuration,
    requests: { ...requestCounts(core.counters), ...(overflowed !== undefined && { overflowed }) },
    listeners: [
      ...network.snmp
        .status()
        .map(({ address, state }) => ({ protocol: 'SNMP', address: formatAddress(address), state })),
      ...network.agentx.status().map((listener) => ({ protocol: 'AgentX', ...listener })),
    ],
    subagents,
  };
  return Object.assign(report, tables);
}

function requestCounts(counters: Counters): StatusRow {
  return {
    received: counters.snmpInPkts,
    sent: counters.snmpOutPkts,
    badCommunity: counters.snmpInBadCommunityNames,
    malformed: counters.snmpInASNParseErrs,
    genErr: counters.snmpOutGenErrs,
    shed: counters.shedRequests,
  };
}

async function subagentStatus({ id, description, connection, queue, registrations }: Session): Promise<SubagentStatus> {
  const regions: string[] = [];
  await forEachInSlices([...registrations.values()], (region) => regions.push(formatRegion(region)));
  const { requests, errors, timeouts, responses, totalLatencyMs, maxLatencyMs } = queue.statistics;
  return {
    session: id,
    name: description,
    link: formatLink(connection.remote),
    requests,
    errors,
    timeouts,
    meanLatencyMs: rounded(totalLatencyMs / (responses || 1)),
    maxLatencyMs: rounded(maxLatencyMs),
    regions,
  };
}

function formatLink(remote: Remote): string {
  return remote.transport === 'tcp' ? `tcp ${remote.address}` : remote.transport;
}

function rounded(ms: number): number {
  return Number(ms.toFixed(2));
}
