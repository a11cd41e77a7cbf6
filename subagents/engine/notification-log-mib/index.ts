import { defineSubagent, type Row, type Subagent, type SubtreeChange } from 'agentxd';
import * as mib from '../../../mibs/notification-log-mib.js';
import { YIELDING } from '../yielding.js';

export interface LoggedNotification {
  readonly index: number;
  readonly uptime: number;
  readonly date: Date;
  readonly id: string;
  readonly variables: readonly SubtreeChange[];
}

export interface LogState {
  /** 0 leaves only the fixed bounds. */
  entryLimit: number;
  /** 0 is never. */
  ageOutMinutes: number;
  readonly logged: number;
  readonly bumped: number;
  /** Their indexes follow each other without a gap. */
  entries(): readonly LoggedNotification[];
  /** Applies the limits. */
  prune(): void;
}

interface Place {
  readonly nlmLogName: string;
  readonly nlmLogIndex: number;
}

/** The RFC would have it empty, but managers know snmpd's log by this name. */
const LOG_NAME = 'default';

const COLUMNS = {
  Counter32: ['counter32', 'nlmLogVariableCounter32Val'],
  Gauge32: ['unsigned32', 'nlmLogVariableUnsigned32Val'],
  TimeTicks: ['timeTicks', 'nlmLogVariableTimeTicksVal'],
  Integer32: ['integer32', 'nlmLogVariableInteger32Val'],
  IpAddress: ['ipAddress', 'nlmLogVariableIpAddressVal'],
  OctetString: ['octetString', 'nlmLogVariableOctetStringVal'],
  ObjectIdentifier: ['objectId', 'nlmLogVariableOidVal'],
  Counter64: ['counter64', 'nlmLogVariableCounter64Val'],
  Opaque: ['opaque', 'nlmLogVariableOpaqueVal'],
} as const;

/** Its size allows no empty ID, though its description asks for one where all notifications are of one engine. */
const ENGINE_ID = { type: 'OctetString' } as const;
const LOG_TABLE = {
  ...mib.nlmLogTable,
  columns: {
    ...mib.nlmLogTable.columns,
    nlmLogEngineID: { ...ENGINE_ID, id: mib.nlmLogTable.columns.nlmLogEngineID.id },
    nlmLogContextEngineID: { ...ENGINE_ID, id: mib.nlmLogTable.columns.nlmLogContextEngineID.id },
  },
} as const;

/** RFC 3014, with one log. */
export function notificationLogMib(log: LogState): Subagent {
  return defineSubagent({
    name: 'NOTIFICATION-LOG-MIB',
    setup(agent) {
      for (const [object, setting] of [
        [mib.nlmConfigGlobalEntryLimit, 'entryLimit'],
        [mib.nlmConfigGlobalAgeOut, 'ageOutMinutes'],
      ] as const) {
        agent.scalar(object, {
          ...YIELDING,
          get: () => log[setting],
          // Entries that a lower limit discards cannot be brought back.
          done(value) {
            log[setting] = value;
            log.prune();
          },
        });
      }
      agent.scalar(mib.nlmStatsGlobalNotificationsLogged, { ...YIELDING, get: () => log.logged });
      agent.scalar(mib.nlmStatsGlobalNotificationsBumped, { ...YIELDING, get: () => log.bumped });
      agent.table(LOG_TABLE, {
        ...YIELDING,
        *cursor(from) {
          for (const entry of entriesFrom(log, from)) yield entryRow(entry);
        },
      });
      agent.table(mib.nlmLogVariableTable, {
        ...YIELDING,
        *cursor(from) {
          for (const { index, variables } of entriesFrom(log, from)) {
            const isResumed = from?.nlmLogName === LOG_NAME && from.nlmLogIndex === index;
            for (let at = isResumed ? Math.max(from.nlmLogVariableIndex, 1) : 1; at <= variables.length; at++)
              yield variableRow(index, at, variables[at - 1]!);
          }
        },
      });
    },
  });
}

/** The log may change while a cursor waits, so each entry is found anew. */
function* entriesFrom(log: LogState, from: Place | undefined): Generator<LoggedNotification> {
  let next = from?.nlmLogName === LOG_NAME ? from.nlmLogIndex : 0;
  for (const entries = log.entries(); entries[0];) {
    const entry = entries[Math.max(next - entries[0].index, 0)];
    if (!entry) return;
    next = entry.index + 1;
    yield entry;
  }
}

function entryRow({ index, uptime, date, id }: LoggedNotification): Row<typeof LOG_TABLE> {
  return {
    nlmLogName: LOG_NAME,
    nlmLogIndex: index,
    nlmLogTime: uptime,
    nlmLogDateAndTime: date,
    nlmLogEngineID: '',
    nlmLogContextEngineID: '',
    nlmLogContextName: '',
    nlmLogNotificationID: id,
  };
}

function variableRow(index: number, at: number, variable: SubtreeChange): Row<typeof mib.nlmLogVariableTable> {
  const [type, column] = COLUMNS[variable.type];
  return {
    nlmLogName: LOG_NAME,
    nlmLogIndex: index,
    nlmLogVariableIndex: at,
    nlmLogVariableID: variable.oid,
    nlmLogVariableValueType: type,
    [column]: variable.value,
  };
}
