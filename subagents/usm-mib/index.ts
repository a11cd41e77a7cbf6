import { defineSubagent, type Row, type RowChange, type RowIndex, type Subagent } from 'agentxd';
import * as mib from '../../mibs/snmp-user-based-sm-mib.js';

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
  /** Resolves, once the change is stored, to a function that takes it back. */
  apply(change: RowChange<Table>): Promise<() => Promise<void>>;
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
      const undoers = new WeakMap<RowChange<Table>, () => Promise<void>>();
      agent.table(mib.usmUserTable, {
        required: ['usmUserCloneFrom'],
        cursor: (index) => users.from(index),
        test: (change) => users.test(change),
        set: async (change) => undoers.set(change, await users.apply(change)),
        undo: (change) => undoers.get(change)?.(),
      });
      agent.capabilities(mib.usmMIBCompliance, 'SNMPv3 users and their keys');
    },
  });
}
