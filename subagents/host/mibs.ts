import type { Agent } from 'agentxd';
import type { Host } from './host.js';

export interface HostMib {
  readonly name: string;
  /** snmpd's names for its parts, which `-I` switches. It is loaded if any of them is on. */
  readonly modules: readonly string[];
  load(): Promise<{ default(agent: Agent, host: Host): void | Promise<void> }>;
}

/** The master's thread reads this list too, so it imports nothing until `load` is called. */
export const HOST_MIBS: readonly HostMib[] = [
  // One entry a MIB: { name: 'X-MIB', modules: ['x'], load: () => import('../x-mib/index.js') },
];
