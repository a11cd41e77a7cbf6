import { defineSubagent, type Row, type RowChange, type RowIndex, type Subagent } from 'agentxd';
import * as mib from '../../../mibs/snmp-user-based-sm-mib.js';

const STATISTICS = [
  mib.usmStatsUnsupportedSecLevels,
  mib.usmStatsNotInTimeWindows,
  mib.usmStatsUnknownUserNames,
  mib.usmStatsUnknownEngineIDs,
  mib.usmStatsWrongDigests,
  mib.usmStatsDecryptionErrors,
];

type Table = typeof mib.usmUserTable;

/** The engine keeps the keys, so it is the engine that judges and applies a change. */
export interface Users {
  from(index: RowIndex<Table> | undefined): Iterable<Row<Table>>;
  /** Throws a SetError to refuse. */
  test(change: RowChange<Table>): void;
  /** The engine stores it, and puts it in force, once the whole Set is staged. */
  stage(change: RowChange<Table>): void;
  /** Takes back the whole Set. */
  abandon(): Promise<void>;
}

/** SNMP-USER-BASED-SM-MIB (RFC 3414 §5) */
export function usmStatsMib(counters: Readonly<Record<(typeof STATISTICS)[number]['name'], number>>): Subagent {
  return defineSubagent({
    name: 'usm-mib statistics',
    setup(agent) {
      for (const counter of STATISTICS) agent.scalar(counter, { get: () => counters[counter.name] });
    },
  });
}

export function usmUserMib(users: Users): Subagent {
  return defineSubagent({
    name: 'usm-mib',
    setup(agent) {
      agent.spinLock(mib.usmUserSpinLock);
      agent.table(mib.usmUserTable, {
        required: ['usmUserCloneFrom'],
        cursor: (index) => users.from(index),
        test: (change) => users.test(change),
        set: (change) => users.stage(change),
        undo: () => users.abandon(),
      });
      agent.capabilities(mib.usmMIBCompliance, 'SNMPv3 users and their keys');
    },
  });
}
