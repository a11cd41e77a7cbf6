import { isIP } from 'node:net';
import type { AddressFamily, Source } from './rules.js';

export const ADDRESS_BITS = { ipv4: 32, ipv6: 128 } as const;

export function familyOf(address: string): AddressFamily | undefined {
  const version = isIP(address);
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
  const [head = '', tail = ''] = address.split('%')[0]!.split('::').map(hexDigits);
  return BigInt(`0x${head}${tail.padStart(32 - head.length, '0')}`);
}

function hexDigits(groups: string): string {
  if (groups === '') return '';
  return groups
    .split(':')
    .map((group) => (group.includes('.') ? ipv4Bits(group).toString(16).padStart(8, '0') : group.padStart(4, '0')))
    .join('');
}

function formatAddress(family: AddressFamily, bits: bigint): string {
  const hex = bits.toString(16).padStart(ADDRESS_BITS[family] / 4, '0');
  if (family === 'ipv4') return Buffer.from(hex, 'hex').join('.');
  return new URL(`http://[${hex.match(/.{4}/g)!.join(':')}]`).hostname.slice(1, -1);
}

export function formatSource(source: Source): string {
  if (source.family === 'unix') return `unix:${source.path ?? '*'}`;
  const { family, address, mask } = source;
  const length = mask.toString(2).replaceAll('0', '').length;
  const suffix = mask === prefixMask(family, length) ? length : formatAddress(family, mask);
  return formatAddress(family, address) + (length === ADDRESS_BITS[family] ? '' : `/${suffix}`);
}
