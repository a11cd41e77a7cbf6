import type { Agent, Row } from 'agentxd';
import { prTable } from '../../../mibs/ucd-snmp-mib.js';
import { octets } from '../files.js';
import { type Host, READ_TIMEOUT_MS } from '../host.js';
import type { ProcessCheck } from '../settings.js';
import { toHostText } from '../system/common.js';
import { processesOf } from '../system/processes.js';
import { errorFlag } from './error-flag.js';
import type { Fixes } from './fixes.js';

export function serveProcessChecks(agent: Agent, host: Host): void {
  let fixes: Promise<Fixes> | undefined;
  agent.table(prTable, {
    rows: () => (host.settings.system.processes.length === 0 ? [] : readRows(host)),
    timeoutMs: READ_TIMEOUT_MS,
    done({ index, values }) {
      const check = host.settings.system.processes[index.prIndex - 1];
      if (!check || values.prErrFix !== 'runFix') return;
      fixes ??= import('./fixes.js').then(({ Fixes }) => new Fixes(agent, host));
      return fixes.then((loaded) => void loaded.run(check));
    },
    get cacheMs() {
      return Math.min(processesOf(host).remainingMs(), host.settings.cacheMs);
    },
  });
}

async function readRows(host: Host): Promise<Row<typeof prTable>[]> {
  const checks = host.settings.system.processes;
  const counts = new Map<string, number>();
  const processes = await processesOf(host)();
  for (const { name, state } of processes) if (state !== 'Z') counts.set(name, (counts.get(name) ?? 0) + 1);
  // The daemon is a process itself, so none at all means that they cannot be counted.
  const countOf = (name: string): number | undefined =>
    processes.length > 0 ? (counts.get(toHostText(name)) ?? 0) : undefined;
  return checks.map((check, at) => processRow(check, at + 1, countOf(check.name)));
}

function processRow(check: ProcessCheck, index: number, count: number | undefined): Row<typeof prTable> {
  const message = count === undefined ? undefined : complaint(check, count);
  return {
    prIndex: index,
    prNames: octets(toHostText(check.name)),
    prMin: check.min,
    prMax: check.max,
    prCount: count,
    prErrorFlag: errorFlag(message),
    prErrMessage: message && octets(toHostText(message)),
    prErrFix: 'noError',
    prErrFixCmd: octets(toHostText(check.fix ?? '')),
  };
}

/** The texts are snmpd's, as checks match them. */
function complaint({ name, min, max }: ProcessCheck, count: number): string {
  if (count < min) return count === 0 ? `No ${name} process running` : `Too few ${name} running (# = ${count})`;
  if (max > 0 && count > max) return `Too many ${name} running (# = ${count})`;
  return min === 0 && max === 0 && count > 0 ? `${name} process should not be running.` : '';
}
