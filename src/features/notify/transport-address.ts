/** Addresses as a transport domain and octets (RFC 3417 §2, RFC 3419). */

import { formatIpAddress, parseIpAddress } from '../../../protocol/ip-address.js';
import { type Address, formatAddress, type IpAddress, parseAddress } from '../../transport/address.js';
import { ipVersion } from '../../transport/ip-version.js';
import { UserError } from '../../util/errors.js';

const domainAt = (arc: number): string => `.1.3.6.1.2.1.100.1.${arc}`;
const LOCAL_DOMAIN = domainAt(13);
const TLS_DOMAIN = '.1.3.6.1.6.1.8';

/** The first of each kind is the one that configured sinks show. */
const DOMAINS: readonly (readonly [oid: string, transport: IpAddress['transport'], family: 4 | 6 | 'name'])[] = [
  ['.1.3.6.1.6.1.1', 'udp', 4],
  [domainAt(1), 'udp', 4],
  [domainAt(2), 'udp', 6],
  [domainAt(5), 'tcp', 4],
  [domainAt(6), 'tcp', 6],
  [domainAt(14), 'udp', 'name'],
  [domainAt(15), 'tcp', 'name'],
];

export function encodeTransportAddress(address: Address): { domain: string; octets: Buffer } {
  if (address.transport === 'unix') return { domain: LOCAL_DOMAIN, octets: Buffer.from(address.path) };
  const { transport, host, port } = address;
  if (address.tls) return { domain: TLS_DOMAIN, octets: Buffer.from(formatAddress(address).replace(/^\w+:/, '')) };
  const kind = ipVersion(host) ? address.family : 'name';
  const [domain] = DOMAINS.find(([, each, family]) => each === transport && family === kind)!;
  if (kind === 'name') return { domain, octets: Buffer.from(`${host}:${port}`) };
  return { domain, octets: Buffer.from([...parseIpAddress(host.replace(/%.*/, ''))!, port >> 8, port & 0xff]) };
}

/** A manager may name IP addresses only: the daemon can write to local sockets that are none of a manager's business. */
export function isSettableDomain(domain: string): boolean {
  return DOMAINS.some(([oid]) => oid === domain);
}

/** Undefined unless the domain is settable and the octets fit it. */
export function decodeTransportAddress(domain: string, octets: Uint8Array): IpAddress | undefined {
  const [, transport, family] = DOMAINS.find(([oid]) => oid === domain) ?? [];
  if (!transport || !family) return undefined;
  const bytes = Buffer.from(octets);
  if (family === 'name') return parseNamed(transport, bytes.toString());
  if (bytes.length !== (family === 4 ? 6 : 18)) return undefined;
  const port = bytes.readUInt16BE(bytes.length - 2);
  return port === 0 ? undefined : { transport, family, host: formatIpAddress(bytes.subarray(0, -2))!, port };
}

function parseNamed(transport: IpAddress['transport'], text: string): IpAddress | undefined {
  try {
    const address = parseAddress(`${transport}:${text}`, { transport, port: 0 });
    return address.transport === 'unix' || address.port === 0 ? undefined : address;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
