import {
  type Agent,
  defineSubagent,
  type LiveTable,
  type Row,
  type ScalarDefinition,
  type Subagent,
  type TableDefinition,
} from 'agentxd';
import * as mib from '../../../mibs/agentx-mib.js';

export type ConnectionRow = Row<typeof mib.agentxConnectionTable>;
export type SessionRow = Row<typeof mib.agentxSessionTable>;
export type RegistrationRow = Row<typeof mib.agentxRegistrationTable>;

interface Mirror<R> {
  add(row: R): void;
  remove(row: R): void;
}

/** What AGENTX-MIB may see of the master, and do to it. */
export interface MasterView {
  readonly version: number;
  defaultTimeoutMs(): number;
  closeSession(id: number): void;
  /** Reports every later change. */
  mirrorInto(tables: {
    connections: Mirror<ConnectionRow>;
    sessions: Mirror<SessionRow>;
    registrations: Mirror<RegistrationRow>;
  }): void;
}

/** RFC 2742 */
export function agentxMib(master: MasterView): Subagent {
  return defineSubagent({
    name: 'AGENTX-MIB',
    setup(agent) {
      agent.scalar(mib.agentxDefaultTimeout, { get: () => Math.min(Math.ceil(master.defaultTimeoutMs() / 1000), 255) });
      agent.scalar(mib.agentxMasterAgentXVer, { get: () => master.version });

      const sessions = agent.liveTable(mib.agentxSessionTable, {
        // Closing cannot be undone, so it waits until the whole Set has succeeded.
        done: ({ index, values }) =>
          values.agentxSessionAdminStatus === 'down' && master.closeSession(index.agentxSessionIndex),
      });
      master.mirrorInto({
        connections: mirror(
          agent,
          agent.liveTable(mib.agentxConnectionTable),
          mib.agentxConnTableLastChange,
          (row, now) => ({
            ...row,
            agentxConnOpenTime: now,
          }),
        ),
        sessions: mirror(agent, sessions, mib.agentxSessionTableLastChange, (row, now) => ({
          ...row,
          agentxSessionOpenTime: now,
          agentxSessionAdminStatus: 'up',
          agentxSessionAgentXVer: master.version,
        })),
        registrations: mirror(
          agent,
          agent.liveTable(mib.agentxRegistrationTable),
          mib.agentxRegistrationTableLastChange,
          (row) => row,
        ),
      });
    },
  });
}

/** Keeps a table and its LastChange object. */
function mirror<T extends TableDefinition>(
  agent: Agent,
  table: LiveTable<T>,
  lastChange: ScalarDefinition & { type: 'TimeTicks' },
  complete: (row: Row<T>, now: number) => Row<T>,
): Mirror<Row<T>> {
  let changedAt = 0;
  agent.scalar(lastChange, { get: () => changedAt });
  return {
    add(row) {
      changedAt = agent.uptime();
      table.put(complete(row, changedAt));
    },
    remove(row) {
      changedAt = agent.uptime();
      table.delete(row);
    },
  };
}
