import { defineSubagent, type Subagent } from 'agentxd';
import { nsModuleTable } from '../../../mibs/net-snmp-agent-mib.js';
import { YIELDING } from '../yielding.js';

export interface ModuleKey {
  readonly context: string;
  readonly subtree: string;
}

export interface Module extends ModuleKey {
  readonly priority: number;
  readonly name: string;
  readonly timeoutSeconds: number;
}

const MAX_NAME_BYTES = nsModuleTable.columns.nsModuleName.sizes[0][1];

/** `modulesFrom` gives the registrations in the order of the table. */
export function moduleTable(modulesFrom: (from: ModuleKey | undefined) => AsyncIterable<Module>): Subagent {
  return defineSubagent({
    name: 'nsModuleTable',
    setup(agent) {
      agent.table(nsModuleTable, {
        ...YIELDING,
        async *cursor(from) {
          const key = from && { context: from.nsmContextName, subtree: from.nsmRegistrationPoint };
          for await (const { context, subtree, priority, name, timeoutSeconds } of modulesFrom(key)) {
            yield {
              nsmContextName: context,
              nsmRegistrationPoint: subtree,
              nsmRegistrationPriority: priority,
              nsModuleName: Buffer.from(name).subarray(0, MAX_NAME_BYTES),
              // The master hands all three to whatever has registered.
              nsModuleModes: ['getAndGetNext', 'set', 'getBulk'] as const,
              nsModuleTimeout: timeoutSeconds,
            };
          }
        },
      });
    },
  });
}
