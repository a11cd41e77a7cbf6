import { defineSubagent, type Subagent } from 'agentxd';
import * as mib from '../../../mibs/snmp-view-based-acm-mib.js';
import { type RuleStore, serveRules } from '../rule-table.js';
import { ACCESS, type Access, FAMILIES, type Family, type Member, MEMBERS } from './layouts.js';

/** What SNMP-VIEW-BASED-ACM-MIB may see of the engine, and do to it. */
export interface VacmState {
  contexts(): readonly string[];
  readonly groups: RuleStore<Member>;
  readonly access: RuleStore<Access>;
  readonly families: RuleStore<Family>;
}

const MAX_CONTEXT_BYTES = mib.vacmContextTable.index[0].sizes[0][1];

export function vacmMib(state: VacmState): Subagent {
  return defineSubagent({
    name: 'vacm-mib',
    setup(agent) {
      agent.table(mib.vacmContextTable, {
        rows: () =>
          state
            .contexts()
            .filter((name) => Buffer.byteLength(name) <= MAX_CONTEXT_BYTES)
            .map((vacmContextName) => ({ vacmContextName })),
      });
      serveRules(agent, MEMBERS, state.groups);
      serveRules(agent, ACCESS, state.access);
      agent.spinLock(mib.vacmViewSpinLock);
      serveRules(agent, FAMILIES, state.families);
      agent.capabilities(mib.vacmMIBCompliance, 'View-based access control (RFC 3415)');
    },
  });
}
