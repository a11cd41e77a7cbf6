import { errorGroup, versionGroup } from '../../../subagents/engine/agent-mib/ucd.js';
import type { Core } from '../../daemon/core.js';
import type { Subagent } from '../../sdk/agent.js';

/** The failure itself names files and may quote them. */
const NOT_RELOADED = 'The configuration could not be reloaded, so the old one is in force; see agentxd status';

export function version({ controls }: Core): Subagent {
  return versionGroup({ version: controls.version(), reload: controls.reload, log: controls.log });
}

export function errors({ controls }: Core): Subagent {
  return errorGroup(() => (controls.hasReloadFailed() ? NOT_RELOADED : undefined));
}
