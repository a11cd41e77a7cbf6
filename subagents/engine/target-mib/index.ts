import { defineSubagent, type Subagent } from 'agentxd';
import * as mib from '../../../mibs/snmp-target-mib.js';
import { type RuleStore, serveRules } from '../rule-table.js';
import { addressLayout, type Params, PARAMS, type TargetAddress, type Transports } from './layouts.js';

export interface TargetState extends Transports {
  readonly addresses: RuleStore<TargetAddress>;
  readonly params: RuleStore<Params>;
  unknownContexts(): number;
}

export function targetMib(state: TargetState): Subagent {
  return defineSubagent({
    name: 'target-mib',
    setup(agent) {
      agent.spinLock(mib.snmpTargetSpinLock);
      serveRules(agent, addressLayout(state), state.addresses);
      serveRules(agent, PARAMS, state.params);
      // A context exists for as long as something serves it, so none is ever known but unavailable.
      agent.scalar(mib.snmpUnavailableContexts, { get: () => 0 });
      agent.scalar(mib.snmpUnknownContexts, { get: () => state.unknownContexts() });
    },
  });
}
