import { type Agent, type Row, type RowChange, SetError } from 'agentxd';
import { nsExtendConfigTable } from '../../../mibs/net-snmp-extend-mib.js';
import type { ExtendSettings } from '../settings.js';
import type { Entries, Entry } from './entries.js';

const MAX_CREATED_ROWS = 256;
const TEXT_COLUMNS = ['nsExtendCommand', 'nsExtendArgs', 'nsExtendInput'] as const;
/** Of a row from the configuration. */
const ADJUSTABLE_COLUMNS = ['nsExtendCacheTime', 'nsExtendStatus'];

/** A configured command may be longer than the MIB's 255 octets. */
const { columns } = nsExtendConfigTable;
const configTable = {
  ...nsExtendConfigTable,
  columns: {
    ...columns,
    nsExtendCommand: { ...columns.nsExtendCommand, sizes: [[0, 65_000]] },
    nsExtendArgs: { ...columns.nsExtendArgs, sizes: [[0, 65_000]] },
    nsExtendStorage: { ...columns.nsExtendStorage, access: 'read-only' },
  },
} as const;

type Change = RowChange<typeof configTable>;

/** nsExtendConfigTable. Reading it runs nothing. A change takes effect once the whole Set has succeeded. */
export function serveConfigTable(agent: Agent, oid: string, entries: Entries): void {
  /** Rows that the Set under way would make. A Set's changes are all tested before the first is made. */
  let pendingRows = 0;
  agent.table(
    { ...configTable, oid: oid as typeof configTable.oid },
    {
      rows() {
        pendingRows = 0;
        return entries.rows.map(toRow);
      },
      test(change) {
        check(change, entries);
        if (change.action !== 'create') return;
        const created = entries.rows.filter(({ isPermanent }) => !isPermanent).length;
        if (created + ++pendingRows > MAX_CREATED_ROWS) throw new SetError('resourceUnavailable');
      },
      done: (change) => apply(change, entries),
    },
  );
}

function toRow({ settings, isPermanent, status }: Entry): Row<typeof configTable> {
  return {
    nsExtendToken: settings.name,
    nsExtendCommand: status === 'notReady' ? undefined : settings.program,
    nsExtendArgs: settings.args,
    nsExtendInput: settings.input ?? '',
    nsExtendCacheTime: settings.cacheSeconds,
    nsExtendExecType: settings.usesShell ? 'shell' : 'exec',
    nsExtendRunType: settings.isFix ? 'run-on-set' : 'run-on-read',
    nsExtendStorage: isPermanent ? 'permanent' : 'volatile',
    nsExtendStatus: status,
  };
}

function check({ action, index, values, before, after }: Change, entries: Entries): void {
  const isRun = values.nsExtendRunType === 'run-command';
  const changed = Object.keys(values).filter((column) => !(isRun && column === 'nsExtendRunType'));
  const isPermanent = entries.get(index.nsExtendToken)?.isPermanent;
  if (!entries.writable && action === 'create') throw new SetError('noCreation');
  if (action === 'destroy' && isPermanent) throw new SetError('notWritable');
  const fixed = changed.find((column) => !entries.writable || (isPermanent && !ADJUSTABLE_COLUMNS.includes(column)));
  if (fixed) throw new SetError('notWritable', { column: fixed });

  if (isRun && (before?.nsExtendRunType !== 'run-on-set' || after?.nsExtendStatus !== 'active'))
    throw new SetError('inconsistentValue', { column: 'nsExtendRunType' });
  if ((values.nsExtendCacheTime ?? 0) < -1) throw new SetError('wrongValue', { column: 'nsExtendCacheTime' });
  if (values.nsExtendCommand?.startsWith('/') === false)
    throw new SetError('wrongValue', { column: 'nsExtendCommand' });
  const withNul = TEXT_COLUMNS.find((column) => values[column]?.includes('\0'));
  if (withNul) throw new SetError('wrongValue', { column: withNul });
}

function apply({ index, values, after }: Change, entries: Entries): void {
  const name = index.nsExtendToken;
  const entry = entries.get(name);
  // A reload may have come between the test and now.
  if (!after) return entry?.isPermanent ? undefined : entries.delete(name);
  if (entries.writable) {
    const cacheSeconds = after.nsExtendCacheTime!;
    const settings: ExtendSettings = entry?.isPermanent
      ? { ...entry.settings, cacheSeconds }
      : {
          ...entries.writable,
          root: entries.root,
          name,
          program: after.nsExtendCommand ?? '',
          args: after.nsExtendArgs!,
          input: after.nsExtendInput,
          usesShell: after.nsExtendExecType === 'shell',
          cacheSeconds,
          isFix: after.nsExtendRunType !== 'run-on-read',
          isInExtTable: false,
        };
    entries.put(settings, entry?.isPermanent ?? false, after.nsExtendStatus!);
  }
  if (values.nsExtendRunType === 'run-command') entry?.script.run();
}
