import { networkInterfaces } from 'node:os';
import type { ipAddressTable } from '../../../mibs/ip-mib.js';
import { fields } from '../files.js';
import type { Host } from '../host.js';
import { type IpVersion, octetsOfDotted } from '../network/inet.js';
import { askIp } from '../network/ip-command.js';
import { type LinkFacts, linkFacts } from '../network/link-facts.js';
import { servedLinks } from '../network/links.js';
import { mapInSlices } from '../slices.js';

type Columns = typeof ipAddressTable.columns;
type Status = keyof Columns['ipAddressStatus']['enums'];

const IFA_F_TEMPORARY = 0x01;
const IFA_F_PERMANENT = 0x80;
const LINK_SCOPE = 0x20;
/** By the kernel's flag. An address can have several, and the first here decides. */
const STATUSES: readonly (readonly [number, Status])[] = [
  [0x08, 'duplicate'],
  [0x04, 'optimistic'],
  [0x40, 'tentative'],
  [0x20, 'deprecated'],
];

const IPV4_LINE = /^(\d+): [^ ]+ +inet ([\d.]+)(?: peer [\d.]+)?(?:\/(\d+))?(?: metric \d+)?(?: brd ([\d.]+))?/;

export interface Address {
  readonly version: IpVersion;
  readonly octets: Buffer;
  readonly prefixLength: number;
  readonly ifIndex: number;
  readonly broadcast?: Buffer;
  readonly origin: keyof Columns['ipAddressOrigin']['enums'];
  readonly status: Status;
  /** These two are about IPv6 only. */
  readonly isLinkLocal?: boolean;
  readonly expires?: boolean;
}

/** Those of the interfaces that IF-MIB shows. */
export async function readAddresses(host: Host): Promise<Address[]> {
  const addresses = (await ipv4Addresses(host)).concat(
    await mapInSlices(host.files.lines('/proc/net/if_inet6'), parseIpv6),
  );
  const { prefixes, maxInterfaces } = host.settings.network;
  if (prefixes.length === 0 && maxInterfaces === Infinity) return addresses;
  const served = new Set((await host.shared(servedLinks)()).map(({ index }) => index));
  return addresses.filter(({ ifIndex }) => served.has(ifIndex));
}

/** No file lists them by interface. */
async function ipv4Addresses(host: Host): Promise<Address[]> {
  const lines = await askIp(host, '-o -4 address show', 'the IPv4 addresses of interfaces that are down are left out');
  if (!lines) return ipv4AddressesFromNode(await host.shared(linkFacts)());
  return mapInSlices(lines, (line) => {
    const [, ifIndex, address, length = 32, broadcast] = IPV4_LINE.exec(line) ?? [];
    return address === undefined ? undefined : ipv4Address(Number(ifIndex), address, Number(length), broadcast);
  });
}

/** The second choice: it knows only running interfaces, and its time grows with the square of their number. */
function ipv4AddressesFromNode({ indexOf }: LinkFacts): Address[] {
  try {
    return Object.entries(networkInterfaces()).flatMap(([label, entries = []]) => {
      const ifIndex = indexOf(Buffer.from(label.split(':')[0]!).toString('latin1'));
      return entries.flatMap(({ family, address, cidr }) =>
        family === 'IPv4' && ifIndex && cidr ? ipv4Address(ifIndex, address, Number(cidr.split('/')[1])) : [],
      );
    });
  } catch {
    // Netlink is forbidden, as the line about `ip` has said.
    return [];
  }
}

function ipv4Address(ifIndex: number, address: string, prefixLength: number, broadcast?: string): Address {
  return {
    version: 'ipv4',
    octets: octetsOfDotted(address),
    prefixLength,
    ifIndex,
    broadcast: broadcast === undefined ? undefined : octetsOfDotted(broadcast),
    origin: address.startsWith('169.254.') ? 'random' : 'manual',
    status: 'preferred',
  };
}

function parseIpv6(line: string): Address | undefined {
  const [address = '', ...numbers] = fields(line);
  const [ifIndex, prefixLength = 0, scope, flags] = numbers.map((hex) => parseInt(hex, 16));
  if (!/^[\da-f]{32}$/.test(address) || !ifIndex || flags === undefined) return undefined;
  const isLinkLocal = scope === LINK_SCOPE;
  const expires = !(flags & IFA_F_PERMANENT);
  return {
    version: 'ipv6',
    octets: Buffer.from(address, 'hex'),
    prefixLength,
    ifIndex,
    origin: flags & IFA_F_TEMPORARY ? 'random' : isLinkLocal || expires ? 'linklayer' : 'manual',
    status: STATUSES.find(([flag]) => flags & flag)?.[1] ?? 'preferred',
    isLinkLocal,
    expires,
  };
}
