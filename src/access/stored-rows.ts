import { MAX_ARC } from '../../protocol/oid.js';
import { storedChoice, storedInteger, storedList, storedRecord, storedText } from '../state/shape.js';
import type { AccessRule, FamilyRule, GroupRule, RuleOf, Table } from './rules.js';

const MAX_MODEL = 2 ** 31 - 1;
const STATUSES = ['active', 'notInService', 'notReady'] as const;

/** A rule as a row of its table. Those from the configuration are the permanent ones. */
export type Row<Rule> = Rule & {
  readonly status: (typeof STATUSES)[number];
  readonly storage: 'volatile' | 'nonVolatile' | 'permanent';
};

export type Rows = { readonly [T in Table]: readonly Row<RuleOf[T]>[] };

type Fields = Readonly<Record<string, unknown>>;

export function parseStoredRows(stored: unknown): Rows {
  const tables = storedRecord(stored, 'the content');
  return {
    groups: parseTable(tables, 'groups', parseGroup),
    access: parseTable(tables, 'access', parseAccess),
    families: parseTable(tables, 'families', parseFamily),
  };
}

function parseTable<Rule>(tables: Fields, name: string, parse: (row: Fields) => Rule): Row<Rule>[] {
  return storedList(tables[name], name).map((stored) => {
    const row = storedRecord(stored, `a row of ${name}`);
    return { ...parse(row), status: storedChoice(row.status, 'status', STATUSES), storage: 'nonVolatile' };
  });
}

function parseGroup(row: Fields): GroupRule {
  return {
    model: storedInteger(row.model, 'model', 1, MAX_MODEL),
    securityName: storedText(row.securityName, 'securityName'),
    group: storedText(row.group, 'group'),
  };
}

function parseAccess(row: Fields): AccessRule {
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

function parseFamily(row: Fields): FamilyRule {
  return {
    view: storedText(row.view, 'view'),
    subtree: storedList(row.subtree, 'subtree').map((arc) => storedInteger(arc, 'an arc', 0, MAX_ARC)),
    mask: storedList(row.mask, 'mask').map((octet) => storedInteger(octet, 'an octet of mask', 0, 0xff)),
    included: storedChoice(row.included, 'included', [true, false]),
  };
}
