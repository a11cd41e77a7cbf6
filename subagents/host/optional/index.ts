import { existsSync } from 'node:fs';
import type { Agent } from 'agentxd';
import { lastOf } from '../cached.js';
import type { Host } from '../host.js';
import { linkFacts } from '../network/link-facts.js';
import { servedLinks } from '../network/links.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { serveIfPresent } from './if-present.js';

/** The kernel's hardware types: IP in IPv4, in IPv6, SIT, and GRE over each. */
const TUNNEL_TYPES = [768, 769, 776, 778, 823];

export function serveOptionalMibs(agent: Agent, host: Host): void {
  if (host.isOn('bridge')) {
    serveIfPresent(agent, host, {
      root: '.1.3.6.1.2.1.17',
      isPresent: () => andThen(host.shared(bridgeNames)(), ({ length }) => length > 0),
      load: async () => (await import('../bridge-mib/index.js')).bridgeMib(host, host.shared(bridgeNames)),
    });
  }
  if (host.isOn('sctp')) {
    serveIfPresent(agent, host, {
      root: '.1.3.6.1.2.1.104',
      isPresent: () => existsSync(host.files.locate('/proc/net/sctp/snmp')),
      load: async () => (await import('../sctp-mib/index.js')).sctpMib(agent, host),
    });
  }
  if (host.isOn('tunnel')) {
    serveIfPresent(agent, host, {
      root: '.1.3.6.1.2.1.10.131',
      isPresent: () => hasTunnels(host),
      load: async () => (await import('../tunnel-mib/index.js')).tunnelMib(host),
    });
  }
}

/** They are looked for again only once a device has come or gone. */
function bridgeNames(host: Host): () => Soon<readonly string[]> {
  const { files } = host;
  const last = lastOf<string[]>();
  return () =>
    andThen(host.shared(linkFacts)(), ({ folder, stamp }) => {
      if (folder === undefined) return [];
      return last(stamp, () =>
        mapInSlices(files.list(folder), (name) =>
          existsSync(files.locate(`${folder}/${name}/brif`)) ? name : undefined,
        ),
      );
    });
}

async function hasTunnels(host: Host): Promise<boolean> {
  const tunnels = await mapInSlices(await host.shared(servedLinks)(), (link) => {
    const isOverlay = /^DEVTYPE=(vxlan|geneve)$/m.test(link.text('uevent') ?? '');
    return isOverlay || TUNNEL_TYPES.includes(link.number('type') ?? 0) ? link : undefined;
  });
  return tunnels.length > 0;
}
