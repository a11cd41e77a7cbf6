import type { Row } from 'agentxd';
import { tunnelIfTable, tunnelInetConfigTable } from '../../../mibs/tunnel-mib.js';
import { fields } from '../files.js';
import type { Host } from '../host.js';
import { ANY_IPV4, dotted, parseInet } from '../network/inet.js';
import { askIp, isIpReduced, wordAfter } from '../network/ip-command.js';
import { servedLinks } from '../network/links.js';
import { MibReader } from '../optional/reader.js';
import { mapInSlices } from '../slices.js';
import { toCount } from '../system/common.js';

type Method = keyof typeof tunnelIfTable.columns.tunnelIfEncapsMethod.enums;
type Tunnel = Row<typeof tunnelIfTable> & Row<typeof tunnelInetConfigTable> & { readonly hasRemote: boolean };

/** By the kinds that `ip` names. */
const METHODS: Readonly<Record<string, Method>> = {
  ipip: 'direct',
  sit: 'direct',
  ip6tnl: 'direct',
  vti: 'direct',
  vti6: 'direct',
  gre: 'gre',
  gretap: 'gre',
  ip6gre: 'gre',
  ip6gretap: 'gre',
  vxlan: 'udp',
  geneve: 'udp',
};
const LINE = new RegExp(`^(\\d+): .*?\\\\ +link/[^\\\\]*\\\\ +(${Object.keys(METHODS).join('|')}) ([^\\\\]*)`);
const LOSS = 'TUNNEL-MIB is empty';
/** RFC 4087's value for a TOS that is copied from the payload, and for no limit of encapsulations. */
const NONE = -1;

/** RFC 4087. Only netlink tells a tunnel's settings. */
export function tunnelMib(host: Host): MibReader {
  const tunnels = host.cached(async () => {
    const lines = (await isIpReduced(host, LOSS)) ? [] : ((await askIp(host, '-o -d link show', LOSS)) ?? []);
    const served = new Set((await host.shared(servedLinks)()).map(({ index }) => index));
    return (await mapInSlices(lines, parseTunnel)).filter(({ ifIndex }) => served.has(ifIndex));
  });
  return new MibReader(host)
    .table(tunnelIfTable, tunnels)
    .table(tunnelInetConfigTable, async () => (await tunnels()).filter(({ hasRemote }) => hasRemote));
}

function parseTunnel(line: string): Tunnel | undefined {
  const [, index, kind = '', details = ''] = LINE.exec(line) ?? [];
  if (index === undefined) return undefined;
  const words = fields(details);
  const setting = (...keys: string[]): string | undefined => keys.map((key) => wordAfter(words, key)).find(Boolean);
  const ends = [parseInet(setting('local')), parseInet(setting('remote', 'group'))];
  const version = (ends[0] ?? ends[1])?.version ?? (kind.includes('6') ? 'ipv6' : 'ipv4');
  const isIpv6 = version === 'ipv6';
  const [local, remote] = ends.map((end) => end?.octets ?? Buffer.alloc(isIpv6 ? 16 : 4)) as [Buffer, Buffer];
  const method = words.includes('isatap') ? 'isatap' : METHODS[kind]!;
  const tos = setting('tos', 'tclass') ?? '0';
  return {
    ifIndex: Number(index),
    tunnelIfLocalAddress: isIpv6 ? ANY_IPV4 : dotted(local),
    tunnelIfRemoteAddress: isIpv6 ? ANY_IPV4 : dotted(remote),
    tunnelIfEncapsMethod: method,
    // 0 stands for the payload's, and there is no value for the route's.
    tunnelIfHopLimit: setting('ttl', 'hoplimit') === 'inherit' ? 0 : toCount(setting('ttl', 'hoplimit')),
    tunnelIfSecurity: kind.startsWith('vti') ? 'ipsec' : 'none',
    tunnelIfTOS: tos.startsWith('inherit') ? NONE : parseInt(tos, 16) >> 2,
    tunnelIfFlowLabel: isIpv6
      ? setting('flowlabel') === 'inherit'
        ? NONE
        : Number(setting('flowlabel')) || 0
      : undefined,
    tunnelIfAddressType: version,
    tunnelIfLocalInetAddress: local,
    tunnelIfRemoteInetAddress: remote,
    tunnelIfEncapsLimit: toCount(setting('encaplimit')) ?? NONE,
    hasRemote: remote.some(Boolean),
    tunnelInetConfigAddressType: version,
    tunnelInetConfigLocalAddress: local,
    tunnelInetConfigRemoteAddress: remote,
    tunnelInetConfigEncapsMethod: method,
    tunnelInetConfigID: Number(index),
    tunnelInetConfigIfIndex: Number(index),
    tunnelInetConfigStatus: 'active',
    tunnelInetConfigStorageType: 'volatile',
  };
}
