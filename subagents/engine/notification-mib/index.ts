import { defineSubagent, SetError, type Subagent } from 'agentxd';
import * as mib from '../../../mibs/snmp-notification-mib.js';
import { type Layout, type RuleStore, serveRules } from '../rule-table.js';
import type { Family } from '../vacm-mib/layouts.js';

interface Selector {
  readonly name: string;
  readonly tag: string;
  readonly type: 'trap' | 'inform';
}

interface Profile {
  readonly params: string;
  readonly profile?: string;
}

export interface NotificationState {
  readonly selectors: RuleStore<Selector>;
  readonly profiles: RuleStore<Profile>;
  /** A family's view is the name of its profile. */
  readonly filters: RuleStore<Family>;
}

const SELECTORS: Layout<typeof mib.snmpNotifyTable, Selector> = {
  table: mib.snmpNotifyTable,
  statusColumn: 'snmpNotifyRowStatus',
  storageColumn: 'snmpNotifyStorageType',
  toRow: ({ name, tag, type }) => ({ snmpNotifyName: name, snmpNotifyTag: tag, snmpNotifyType: type }),
  toRule(row) {
    // RFC 3413 §4.1.1, SnmpTagValue
    if (/[ \t\r\n]/.test(row.snmpNotifyTag!)) throw new SetError('wrongValue', { column: 'snmpNotifyTag' });
    return { name: row.snmpNotifyName, tag: row.snmpNotifyTag!, type: row.snmpNotifyType! };
  },
};

const PROFILES: Layout<typeof mib.snmpNotifyFilterProfileTable, Profile> = {
  table: mib.snmpNotifyFilterProfileTable,
  statusColumn: 'snmpNotifyFilterProfileRowStatus',
  storageColumn: 'snmpNotifyFilterProfileStorType',
  toRow: ({ params, profile }) => ({ snmpTargetParamsName: params, snmpNotifyFilterProfileName: profile }),
  toRule: (row) => ({ params: row.snmpTargetParamsName, profile: row.snmpNotifyFilterProfileName }),
};

const FILTERS: Layout<typeof mib.snmpNotifyFilterTable, Family> = {
  table: mib.snmpNotifyFilterTable,
  statusColumn: 'snmpNotifyFilterRowStatus',
  storageColumn: 'snmpNotifyFilterStorageType',
  toRow: ({ view, subtree, mask, included }) => ({
    snmpNotifyFilterProfileName: view,
    snmpNotifyFilterSubtree: `.${subtree.join('.')}`,
    snmpNotifyFilterMask: Uint8Array.from(mask),
    snmpNotifyFilterType: included ? 'included' : 'excluded',
  }),
  toRule(row) {
    const subtree = row.snmpNotifyFilterSubtree.match(/\d+/g)?.map(Number);
    if (!subtree) throw new SetError('noCreation');
    const included = row.snmpNotifyFilterType === 'included';
    return { view: row.snmpNotifyFilterProfileName, subtree, mask: [...row.snmpNotifyFilterMask!], included };
  },
};

export function notificationMib(state: NotificationState): Subagent {
  return defineSubagent({
    name: 'notification-mib',
    setup(agent) {
      serveRules(agent, SELECTORS, state.selectors);
      serveRules(agent, PROFILES, state.profiles);
      serveRules(agent, FILTERS, state.filters);
      agent.capabilities(mib.snmpNotifyFullCompliance, 'Notifications and their filters (RFC 3413)');
    },
  });
}
