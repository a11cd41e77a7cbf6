import { defineSubagent, SetError, type Subagent } from 'agentxd';
import { extTable } from '../../../mibs/ucd-snmp-mib.js';
import { WaitingRoom } from '../waiting.js';
import { commandLineOf, type Script } from './script.js';
import { type ScriptColumn, type ScriptRow, tableHandlers } from './script-table.js';
import { Walks } from './walks.js';

export interface ExecRow extends ScriptRow {
  readonly fix: Script | undefined;
}

const { extIndex, extNames, extCommand, extResult, extOutput, extErrFix, extErrFixCmd } = extTable.columns;
const { noError, runFix } = extErrFix.enums;
const FIX_COLUMN = `${extTable.oid}.1.${extErrFix.id}.`;

const columns: readonly ScriptColumn<ExecRow>[] = [
  { id: extIndex.id, fromRow: ({ index }) => index[0]! },
  { id: extNames.id, fromRow: ({ script }) => script.settings.name },
  { id: extCommand.id, fromRow: ({ script }) => commandLineOf(script.settings) },
  { id: extResult.id, fromOutput: (output) => output.result },
  { id: extOutput.id, fromOutput: (output) => output.line(1) },
  { id: extErrFix.id, fromRow: () => noError },
  { id: extErrFixCmd.id, fromRow: ({ fix }) => (fix ? commandLineOf(fix.settings) : '') },
];

/** The extTable of UCD-SNMP-MIB: another view of the rows that exec and sh add to NET-SNMP-EXTEND-MIB. */
export function extTableSubagent(rows: () => readonly ExecRow[]): Subagent {
  const rowAt = (oid: string): ExecRow | undefined => rows().find(({ index }) => oid === FIX_COLUMN + index[0]);
  return defineSubagent({
    name: 'exec',
    setup(agent) {
      agent.subtree(extTable.oid, {
        ...tableHandlers({ oid: extTable.oid, columns, rows }, new Walks(), new WaitingRoom()),
        test({ oid, type, value }) {
          if (!oid.startsWith(FIX_COLUMN)) throw new SetError('notWritable');
          if (type !== 'Integer32') throw new SetError('wrongType');
          if (value !== noError && value !== runFix) throw new SetError('wrongValue');
          if (!rowAt(oid)) throw new SetError('noCreation');
          if (value === runFix && !rowAt(oid)?.fix) throw new SetError('inconsistentValue');
        },
        done: ({ oid, value }) => value === runFix && rowAt(oid)?.fix?.run(),
      });
    },
  });
}
