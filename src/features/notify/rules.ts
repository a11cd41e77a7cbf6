/** The rows of SNMP-TARGET-MIB and SNMP-NOTIFICATION-MIB. A row that is not ready lacks some of the optional fields. */

import type { Params, TargetAddress } from '../../../subagents/engine/target-mib/layouts.js';
import type { FamilyRule } from '../../master/access/rules.js';

export type AddressRule = TargetAddress;

export interface ParamsRule extends Params {
  /** It goes on as under snmpd: it needs no notify view, and for v1 and v2c its security name is the community. */
  readonly isFromSnmpd?: true;
}

/** Chooses the addresses that have its tag. */
export interface SelectorRule {
  readonly name: string;
  readonly tag: string;
  readonly type: 'trap' | 'inform';
}

export interface ProfileRule {
  readonly params: string;
  readonly profile?: string;
}

export interface TargetRules {
  addresses: AddressRule;
  params: ParamsRule;
}

export interface NotifyRules {
  selectors: SelectorRule;
  profiles: ProfileRule;
  /** A family's view is the name of its profile. */
  filters: FamilyRule;
}
