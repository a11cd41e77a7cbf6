import { parseFamily } from '../../daemon/stored-family.js';
import { ROW_KEYS } from '../../master/access/rules.js';
import type { StoredFields, TableSet } from '../../state/managed-rows.js';
import { storedChoice, storedHex, storedInteger, storedText } from '../../state/shape.js';
import type { AddressRule, NotifyRules, ParamsRule, TargetRules } from './rules.js';

const MAX_ROWS_PER_TABLE = 1000;
const MAX_INTEGER = 2 ** 31 - 1;

type Layout<RuleOf> = Omit<TableSet<RuleOf>, 'configured' | 'apply'>;

const byName = ({ name }: { readonly name: string }): string => name;

export const TARGET_TABLES: Layout<TargetRules> = {
  section: 'targets',
  maxRowsPerTable: MAX_ROWS_PER_TABLE,
  keys: { addresses: byName, params: byName },
  parsers: { addresses: parseAddressRule, params: parseParamsRule },
};

export const NOTIFY_TABLES: Layout<NotifyRules> = {
  section: 'notifications',
  maxRowsPerTable: MAX_ROWS_PER_TABLE,
  keys: { selectors: byName, profiles: ({ params }) => params, filters: ROW_KEYS.families },
  parsers: {
    selectors: (row) => ({
      name: storedText(row.name, 'name'),
      tag: storedText(row.tag, 'tag'),
      type: storedChoice(row.type, 'type', ['trap', 'inform']),
    }),
    profiles: (row) => ({ params: storedText(row.params, 'params'), profile: optionalText(row, 'profile') }),
    filters: parseFamily,
  },
};

function parseAddressRule(row: StoredFields): AddressRule {
  return {
    name: storedText(row.name, 'name'),
    domain: optionalText(row, 'domain'),
    address: row.address === undefined ? undefined : storedHex(row.address, 'address', 1, 255),
    timeout: storedInteger(row.timeout, 'timeout', 0, MAX_INTEGER),
    retries: storedInteger(row.retries, 'retries', 0, 255),
    tags: storedText(row.tags, 'tags'),
    params: optionalText(row, 'params'),
  };
}

function parseParamsRule(row: StoredFields): ParamsRule {
  return {
    name: storedText(row.name, 'name'),
    version: storedChoice(row.version, 'version', [0, 1, 3, undefined]),
    securityModel: storedChoice(row.securityModel, 'securityModel', [1, 2, 3, undefined]),
    securityName: optionalText(row, 'securityName'),
    level: storedChoice(row.level, 'level', [1, 2, 3, undefined]),
    isFromSnmpd: storedChoice(row.isFromSnmpd, 'isFromSnmpd', [true, undefined]),
  };
}

function optionalText(row: StoredFields, field: string): string | undefined {
  return row[field] === undefined ? undefined : storedText(row[field], field);
}
