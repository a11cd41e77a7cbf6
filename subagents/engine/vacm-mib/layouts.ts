import { SetError } from 'agentxd';
import * as mib from '../../../mibs/snmp-view-based-acm-mib.js';
import type { Layout } from '../rule-table.js';

export interface Member {
  readonly model: number;
  readonly securityName: string;
  /** Empty in a row that is not ready. */
  readonly group: string;
}

export interface Access {
  readonly group: string;
  readonly context: string;
  readonly model: number;
  readonly level: 1 | 2 | 3;
  readonly match: 'exact' | 'prefix';
  readonly read: string;
  readonly write: string;
  readonly notify: string;
}

export interface Family {
  readonly view: string;
  readonly subtree: readonly number[];
  readonly mask: readonly number[];
  readonly included: boolean;
}

export const MEMBERS: Layout<typeof mib.vacmSecurityToGroupTable, Member> = {
  table: mib.vacmSecurityToGroupTable,
  statusColumn: 'vacmSecurityToGroupStatus',
  storageColumn: 'vacmSecurityToGroupStorageType',
  toRow: ({ model, securityName, group }) => ({
    vacmSecurityModel: model,
    vacmSecurityName: securityName,
    vacmGroupName: group || undefined,
  }),
  toRule: (row) => ({
    model: row.vacmSecurityModel,
    securityName: row.vacmSecurityName,
    group: row.vacmGroupName ?? '',
  }),
};

const LEVELS = mib.vacmAccessTable.index[3].enums;

export const ACCESS: Layout<typeof mib.vacmAccessTable, Access> = {
  table: mib.vacmAccessTable,
  statusColumn: 'vacmAccessStatus',
  storageColumn: 'vacmAccessStorageType',
  toRow: (rule) => ({
    vacmGroupName: rule.group,
    vacmAccessContextPrefix: rule.context,
    vacmAccessSecurityModel: rule.model,
    vacmAccessSecurityLevel: rule.level,
    vacmAccessContextMatch: rule.match,
    vacmAccessReadViewName: rule.read,
    vacmAccessWriteViewName: rule.write,
    vacmAccessNotifyViewName: rule.notify,
  }),
  toRule: (row) => ({
    group: row.vacmGroupName,
    context: row.vacmAccessContextPrefix,
    model: row.vacmAccessSecurityModel,
    level: LEVELS[row.vacmAccessSecurityLevel],
    match: row.vacmAccessContextMatch!,
    read: row.vacmAccessReadViewName!,
    write: row.vacmAccessWriteViewName!,
    notify: row.vacmAccessNotifyViewName!,
  }),
};

export const FAMILIES: Layout<typeof mib.vacmViewTreeFamilyTable, Family> = {
  table: mib.vacmViewTreeFamilyTable,
  statusColumn: 'vacmViewTreeFamilyStatus',
  storageColumn: 'vacmViewTreeFamilyStorageType',
  toRow: ({ view, subtree, mask, included }) => ({
    vacmViewTreeFamilyViewName: view,
    vacmViewTreeFamilySubtree: `.${subtree.join('.')}`,
    vacmViewTreeFamilyMask: Uint8Array.from(mask),
    vacmViewTreeFamilyType: included ? 'included' : 'excluded',
  }),
  toRule(row) {
    const subtree = row.vacmViewTreeFamilySubtree.match(/\d+/g)?.map(Number);
    if (!subtree) throw new SetError('noCreation');
    return {
      view: row.vacmViewTreeFamilyViewName,
      subtree,
      mask: [...row.vacmViewTreeFamilyMask!],
      included: row.vacmViewTreeFamilyType === 'included',
    };
  },
};
