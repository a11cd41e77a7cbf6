import type { Varbind } from '../../../protocol/value.js';
import { startUptime, type Uptime } from '../../shared/agentx/uptime.js';
import { Registry } from '../dispatch/registry.js';
import { Capabilities } from './capabilities.js';
import { IndexAllocator } from './index-allocator.js';
import { Reserved } from './reserved.js';

/** Takes a notification whose first two varbinds are sysUpTime.0 and snmpTrapOID.0. It must not throw or wait. */
export type NotificationSink = (context: string, varbinds: readonly Varbind[]) => void;

/** What the master offers to subagents, whether they run inline or over AgentX. */
export interface MasterServices {
  readonly registry: Registry;
  readonly reserved: Reserved;
  readonly capabilities: Capabilities;
  readonly indexes: IndexAllocator;
  /** A daemon that is itself a subagent puts its master's here. */
  uptime: Uptime;
  readonly notify: NotificationSink;
}

export function createServices(notify: NotificationSink): MasterServices {
  const registry = new Registry();
  return {
    registry,
    reserved: new Reserved(registry),
    capabilities: new Capabilities(),
    indexes: new IndexAllocator(),
    uptime: startUptime(),
    notify,
  };
}
