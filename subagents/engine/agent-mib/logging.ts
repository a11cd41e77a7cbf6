import { defineSubagent, SetError, type Subagent } from 'agentxd';
import * as mib from '../../../mibs/net-snmp-agent-mib.js';
import { YIELDING } from '../yielding.js';

export interface Debugging {
  readonly log: { isDebugging: boolean };
  isTracing(): boolean;
  setTracing(isOn: boolean): void;
}

export interface LogDestination {
  readonly type: 'stdout' | 'stderr' | 'file' | 'syslog';
  readonly token: string;
  /** Syslog priorities, both ends included. */
  readonly from: number;
  readonly to: number;
}

/** What fits in an OID after the column and the level. */
const MAX_TOKEN_BYTES = 114;

export function debugGroup({ log, isTracing, setTracing }: Debugging): Subagent {
  return defineSubagent({
    name: 'nsDebug',
    setup(agent) {
      agent.scalar(mib.nsDebugEnabled, {
        ...YIELDING,
        get: () => log.isDebugging,
        set: (isOn) => (log.isDebugging = isOn),
      });
      // Debug messages have no tokens to be chosen by.
      agent.scalar(mib.nsDebugOutputAll, {
        ...YIELDING,
        get: () => true,
        test(isAll) {
          if (!isAll) throw new SetError('wrongValue');
        },
        set() {},
      });
      agent.scalar(mib.nsDebugDumpPdu, { ...YIELDING, get: isTracing, set: setTracing });
    },
  });
}

/** It takes no Set, as a new row would let a manager write to any file. */
export function loggingTable(destinations: readonly LogDestination[]): Subagent {
  return defineSubagent({
    name: 'nsLoggingTable',
    setup(agent) {
      const table = agent.liveTable(mib.nsLoggingTable, YIELDING);
      for (const { type, token, from, to } of destinations) {
        const nsLogToken = Buffer.from(token).subarray(-MAX_TOKEN_BYTES);
        table.put({ nsLogLevel: to, nsLogToken, nsLogType: type, nsLogMaxLevel: from, nsLogStatus: 'active' });
      }
    },
  });
}
