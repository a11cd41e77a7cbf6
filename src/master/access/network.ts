import { formatIpAddress, parseIpAddress } from '../../../protocol/ip-address.js';
import { ipVersion } from '../../transport/ip-version.js';
import type { AddressFamily, Source } from './rules.js';

export const ADDRESS_BITS = { ipv4: 32, ipv6: 128 } as const;

export function familyOf(address: string): AddressFamily | undefined {
  const version = ipVersion(address);
  return version === 0 ? undefined : version === 4 ? 'ipv4' : 'ipv6';
}

export function prefixMask(family: AddressFamily, length: number): bigint {
  return ((1n << BigInt(length)) - 1n) << BigInt(ADDRESS_BITS[family] - length);
}

/** The number of a valid address. An IPv6 zone is dropped. */
export function addressBits(address: string): bigint {
  return address.includes(':') ? ipv6Bits(address) : BigInt(ipv4Bits(address));
}

const DOT = 0x2e;
const ZERO = 0x30;

/** Most requests come this way, so it allocates nothing. */
function ipv4Bits(address: string): number {
  let bits = 0;
  let octet = 0;
  for (let i = 0; i < address.length; i++) {
    const code = address.charCodeAt(i);
    if (code === DOT) bits = (bits + octet) * 256;
    octet = code === DOT ? 0 : octet * 10 + code - ZERO;
  }
  return bits + octet;
}

function ipv6Bits(address: string): bigint {
  const octets = new DataView(parseIpAddress(address.split('%')[0]!)!.buffer);
  return (octets.getBigUint64(0) << 64n) | octets.getBigUint64(8);
}

function formatAddress(family: AddressFamily, bits: bigint): string {
  return formatIpAddress(Buffer.from(bits.toString(16).padStart(ADDRESS_BITS[family] / 4, '0'), 'hex'))!;
}

export function formatSource(source: Source): string {
  if (source.family === 'unix') return `unix:${source.path ?? '*'}`;
  const { family, address, mask } = source;
  const length = mask.toString(2).replaceAll('0', '').length;
  const suffix = mask === prefixMask(family, length) ? length : formatAddress(family, mask);
  return formatAddress(family, address) + (length === ADDRESS_BITS[family] ? '' : `/${suffix}`);
}
