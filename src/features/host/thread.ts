import { HOST_MODULES } from '../../../subagents/host/modules.js';
import { isModuleOn, type ModulesConfig } from '../../daemon/settings/modules.js';

export const HOST_MODULE = new URL('../../../subagents/host/index.js', import.meta.url);

/** snmpd's names of the host MIBs' parts that are on. */
export function hostModules(config: ModulesConfig): string[] {
  return Object.values(HOST_MODULES)
    .flat()
    .filter((name) => isModuleOn(config, name));
}
