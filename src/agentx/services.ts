import type { Varbind } from '../../protocol/value.js';
import { Registry } from '../dispatch/registry.js';
import { startUptime, type Uptime } from '../util/uptime.js';
import { Capabilities } from './capabilities.js';
import { IndexAllocator } from './index-allocator.js';

/** Takes a notification whose first two varbinds are sysUpTime.0 and snmpTrapOID.0. It must not throw or wait. */
export type NotificationSink = (context: string, varbinds: readonly Varbind[]) => void;

/** What the master offers to subagents, whether they run inline or over AgentX. */
export interface MasterServices {
  readonly registry: Registry;
  readonly capabilities: Capabilities;
  readonly indexes: IndexAllocator;
  readonly uptime: Uptime;
  readonly notify: NotificationSink;
}

export function createServices(notify: NotificationSink): MasterServices {
  return {
    registry: new Registry(),
    capabilities: new Capabilities(),
    indexes: new IndexAllocator(),
    uptime: startUptime(),
    notify,
  };
}
