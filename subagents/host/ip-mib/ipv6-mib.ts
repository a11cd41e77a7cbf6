import type { Agent, Row } from 'agentxd';
import { ipv6DefaultHopLimit, ipv6Forwarding, ipv6IfTable, ipv6Interfaces } from '../../../mibs/ipv6-mib.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import { hardwareAddress, ZERO_DOT_ZERO } from '../network/inet.js';
import { linkRows } from '../network/link-rows.js';
import { type Link, servedLinks } from '../network/links.js';
import { andThen } from '../slices.js';
import { ipv6Settings } from './kernel-settings.js';

/** What snmpd serves of RFC 2465's MIB, which IP-MIB has replaced. */
export function serveIpv6Mib(agent: Agent, host: Host): void {
  const settings = host.shared(ipv6Settings);
  const addressed = host.cached(() =>
    andThen(host.shared(servedLinks)(), (links) => {
      const names = new Set(host.files.text('/proc/net/if_inet6')?.match(/[^ \n]+(?=\n)/g));
      return links.filter(({ name }) => names.has(name));
    }),
  );
  agent.scalar(ipv6Forwarding, { get: () => settings().forwarding });
  agent.scalar(ipv6DefaultHopLimit, { get: () => settings().hopLimit });
  agent.scalar(ipv6Interfaces, { get: () => settings().forwarding && andThen(addressed(), ({ length }) => length) });
  host.table(agent, ipv6IfTable, () => andThen(addressed(), (links) => linkRows(host, links, toRow)), addressed);
}

function toRow(link: Link): Row<typeof ipv6IfTable> {
  return {
    ipv6IfIndex: link.index,
    ipv6IfDescr: octets(link.name),
    ipv6IfLowerLayer: ZERO_DOT_ZERO,
    ipv6IfEffectiveMtu: () => link.number('mtu'),
    ipv6IfPhysicalAddress: () => hardwareAddress(link.text('address') ?? ''),
    ipv6IfAdminStatus: () => link.adminStatus(),
    ipv6IfOperStatus: () => link.operStatus(),
  };
}
