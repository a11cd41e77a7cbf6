import { defineSubagent, type Subagent } from 'agentxd';
import {
  nsExtendConfigTable,
  nsExtendNumEntries,
  nsExtendOutput1Table,
  nsExtendOutput2Table,
} from '../../../mibs/net-snmp-extend-mib.js';
import { WaitingRoom } from '../waiting.js';
import { serveConfigTable } from './config-table.js';
import type { Entries, Entry } from './entries.js';
import { type ScriptTable, tableHandlers } from './script-table.js';
import { Walks } from './walks.js';

/** NET-SNMP-EXTEND-MIB, under its own root or one that a line names. */
export function extendMib(entries: Entries): Subagent {
  const moved = ({ oid }: { readonly oid: string }): string => entries.root + oid.slice(oid.lastIndexOf('.'));
  const { nsExtendOutput1Line, nsExtendOutputFull, nsExtendOutNumLines, nsExtendResult } = nsExtendOutput1Table.columns;
  const summaries: ScriptTable<Entry> = {
    oid: moved(nsExtendOutput1Table),
    followedBy: moved(nsExtendOutput2Table),
    rows: () => entries.rows,
    columns: [
      { id: nsExtendOutput1Line.id, fromOutput: (output) => output.line(1) },
      { id: nsExtendOutputFull.id, fromOutput: (output) => output.full },
      { id: nsExtendOutNumLines.id, fromOutput: (output) => output.lineCount },
      { id: nsExtendResult.id, fromOutput: (output) => output.result },
    ],
  };
  const lines: ScriptTable<Entry> = {
    oid: moved(nsExtendOutput2Table),
    hasLines: true,
    rows: () => entries.rows,
    columns: [{ id: nsExtendOutput2Table.columns.nsExtendOutLine.id, fromOutput: (output, line) => output.line(line) }],
  };

  return defineSubagent({
    name: `extend ${entries.root}`,
    setup(agent) {
      const walks = new Walks();
      const room = new WaitingRoom();
      agent.scalar({ ...nsExtendNumEntries, oid: moved(nsExtendNumEntries) }, { get: () => entries.rows.length });
      serveConfigTable(agent, moved(nsExtendConfigTable), entries);
      for (const table of [summaries, lines]) agent.subtree(table.oid, tableHandlers(table, walks, room));
      agent.onStop(() => entries.stop());
    },
  });
}
