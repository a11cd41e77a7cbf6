import type { Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import type { Config } from '../../daemon/settings/config.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import type { Capability } from '../../master/agentx/capabilities.js';
import { AgentxLink } from '../../sdk/links/agentx-link.js';
import type { Release } from '../../sdk/links/link.js';
import { routeTo } from '../../sdk/run.js';
import type { Region } from '../../shared/region.js';
import { formatAddress } from '../../transport/address.js';
import { waitAtMost } from '../../util/deadline.js';
import { errorMessage } from '../../util/errors.js';
import { DispatchBackend } from './dispatch-backend.js';

/** Our own subagents learn sysUpTime when they start, so they wait this long for the master's. */
const CONNECT_PATIENCE_MS = 1000;

/** -X: one AgentX session that offers another master all that is registered here. It must be the first part. */
export async function subagentRolePart(core: Core, first: Config): Promise<Part> {
  const { services, log } = core;
  const address = masterOf(first);
  const link = new AgentxLink(
    first.daemon.name ?? 'agentxd',
    new DispatchBackend(core.dispatcher),
    routeTo(address),
    log,
  );
  const held = new Map<Region | Capability, Release>();
  const release = (claim: Region | Capability): void => {
    held.get(claim)?.();
    held.delete(claim);
  };
  services.registry.watcher = {
    added: (region) => held.set(region, link.register(region, region.backend.label)),
    removed: release,
  };
  services.capabilities
    .on('added', (added) => held.set(added, link.addCapability(added.context, added.id, added.description)))
    .on('removed', release);

  const faults = new RepeatFilter(log);
  core.events.on('notification', (context, [, ...withoutUptime]) => {
    link.notify(context, withoutUptime).catch((error) => faults.warn(`a notification is lost: ${errorMessage(error)}`));
  });
  services.uptime = () => link.uptime();
  await waitAtMost(
    CONNECT_PATIENCE_MS,
    link.settled().catch(() => {}),
  );

  return {
    prepare: (next) => () => {
      if (masterOf(next) !== address) log.warn('the change to agentXSocket takes effect only at the next start');
    },
    status: () => ({ master: [{ address, connected: link.isOpen }] }),
    stop: () => link.close(),
  };
}

function masterOf({ agentx }: Config): string {
  return formatAddress(agentx.addresses[0]!);
}
