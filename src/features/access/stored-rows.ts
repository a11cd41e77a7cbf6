import { parseFamily } from '../../daemon/stored-family.js';
import type { AccessControl } from '../../master/access/access-control.js';
import { type AccessRule, type GroupRule, ROW_KEYS, type RuleOf } from '../../master/access/rules.js';
import { ManagedRows, type StoredFields } from '../../state/managed-rows.js';
import { storedChoice, storedInteger, storedText } from '../../state/shape.js';
import type { StateStore } from '../../state/store.js';

export const VACM_SECTION = 'vacm';
const MAX_MODEL = 2 ** 31 - 1;

/** Loads the rules that were made over SNMP, and keeps `access` in step with them. */
export function openVacmRows(access: AccessControl, store: StateStore): ManagedRows<RuleOf> {
  return new ManagedRows<RuleOf>(
    {
      section: VACM_SECTION,
      maxRowsPerTable: 10_000,
      keys: ROW_KEYS,
      parsers: { groups: parseGroup, access: parseAccess, families: parseFamily },
      configured: () => access.configured,
      apply: (active) => access.manage(active),
    },
    store,
  );
}

function parseGroup(row: StoredFields): GroupRule {
  return {
    model: storedInteger(row.model, 'model', 1, MAX_MODEL),
    securityName: storedText(row.securityName, 'securityName'),
    group: storedText(row.group, 'group'),
  };
}

function parseAccess(row: StoredFields): AccessRule {
  return {
    group: storedText(row.group, 'group'),
    context: storedText(row.context, 'context'),
    match: storedChoice(row.match, 'match', ['exact', 'prefix']),
    model: storedInteger(row.model, 'model', 0, MAX_MODEL),
    level: storedChoice(row.level, 'level', [1, 2, 3]),
    read: storedText(row.read, 'read'),
    write: storedText(row.write, 'write'),
    notify: storedText(row.notify, 'notify'),
  };
}
