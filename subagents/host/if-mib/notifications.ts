import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Agent } from 'agentxd';
import { linkDown, linkUp } from '../../../mibs/if-mib.js';
import type { Host } from '../host.js';
import { linkFacts } from '../network/link-facts.js';
import { type Link, linkReader } from '../network/links.js';
import { mapInSlices } from '../slices.js';
import { choicesOf } from './choices.js';
import type { LinkHistory } from './history.js';

const MIN_PAUSE_MS = 1000;
const MAX_PAUSE_MS = 60_000;
/** Keeps the looking to about 1% of a core, however many interfaces there are. */
const PAUSE_PER_WORK = 100;

interface Status {
  readonly name: string;
  readonly ifIndex: number;
  readonly ifAdminStatus: 'up' | 'down' | undefined;
  readonly ifOperStatus: 'up' | 'down' | 'notPresent';
}

/** Sends linkUp and linkDown while linkUpDownNotifications is on. Otherwise nothing runs. */
export function watchLinks(agent: Agent, host: Host, history: LinkHistory): void {
  let watch: AbortController | undefined;
  const restart = (): void => {
    watch?.abort();
    watch = new AbortController();
    if (host.settings.network.linkNotifications) void poll(agent, host, history, watch.signal);
  };
  let { network } = host.settings;
  // A changed filter starts afresh, so that the rows it adds or removes do not count as links that came or went.
  host.onChange(() => {
    if (!isDeepStrictEqual(network, (network = host.settings.network))) restart();
  });
  agent.onStop(() => watch?.abort());
  restart();
}

async function poll(agent: Agent, host: Host, history: LinkHistory, signal: AbortSignal): Promise<void> {
  let before: ReadonlyMap<number, Status> | undefined;
  const read = linkReader(host);
  while (!signal.aborted) {
    const start = performance.now();
    const now = await look(await read(await host.shared(linkFacts)()), history);
    const pauseMs = Math.min(Math.max((performance.now() - start) * PAUSE_PER_WORK, MIN_PAUSE_MS), MAX_PAUSE_MS);
    if (before && !signal.aborted) {
      for (const { name, ...status } of changes(before, now)) {
        if (host.shared(choicesOf).of(name)?.isSilent) continue;
        await agent.notify(status.ifOperStatus === 'up' ? linkUp : linkDown, status);
      }
    }
    before = now;
    await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
  }
}

async function look(links: readonly Link[], history: LinkHistory): Promise<Map<number, Status>> {
  const statuses = await mapInSlices(links, (link): Status | undefined => {
    history.lastChange(link);
    const ifOperStatus = link.operStatus();
    return ifOperStatus && { name: link.name, ifIndex: link.index, ifAdminStatus: link.adminStatus(), ifOperStatus };
  });
  return new Map(statuses.map((status) => [status.ifIndex, status]));
}

/** An interface that does not exist counts as one that is not up. */
function* changes(before: ReadonlyMap<number, Status>, now: ReadonlyMap<number, Status>): Generator<Status> {
  for (const [ifIndex, { name, ifOperStatus }] of before) {
    if (ifOperStatus === 'up' && !now.has(ifIndex))
      yield { name, ifIndex, ifAdminStatus: 'down', ifOperStatus: 'notPresent' };
  }
  for (const [ifIndex, status] of now) {
    if (status.ifOperStatus !== (before.get(ifIndex)?.ifOperStatus ?? 'down')) yield status;
  }
}
