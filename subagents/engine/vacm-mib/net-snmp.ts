import { defineSubagent, type Subagent } from 'agentxd';
import { nsVacmAccessTable } from '../../../mibs/net-snmp-vacm-mib.js';
import type { RuleStore } from '../rule-table.js';
import { YIELDING } from '../yielding.js';
import type { Access } from './layouts.js';

/** NET-SNMP-VACM-MIB: vacmAccessTable again, with a row for each view. Changes are made in that table. */
export function netSnmpVacmMib(access: Pick<RuleStore<Access>, 'rows'>): Subagent {
  return defineSubagent({
    name: 'NET-SNMP-VACM-MIB',
    setup(agent) {
      agent.table(nsVacmAccessTable, {
        ...YIELDING,
        rows: () =>
          access.rows().flatMap((rule) =>
            (['read', 'write', 'notify'] as const)
              .filter((use) => rule[use] !== '')
              .map((use) => ({
                vacmGroupName: rule.group,
                vacmAccessContextPrefix: rule.context,
                vacmAccessSecurityModel: rule.model,
                vacmAccessSecurityLevel: rule.level,
                nsVacmAuthType: use,
                nsVacmContextMatch: rule.match,
                nsVacmViewName: rule[use],
                nsVacmStorageType: rule.storage,
                nsVacmStatus: rule.status,
              })),
          ),
      });
    },
  });
}
