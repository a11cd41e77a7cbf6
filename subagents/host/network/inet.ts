import { isIPv4, isIPv6 } from 'node:net';
import { endianness } from 'node:os';
import { parseIpAddress } from 'agentxd';

export type IpVersion = 'ipv4' | 'ipv6';

/** As the SDK takes an InetAddress: text, or the octets where the kernel gives those. */
export type InetAddress = string | Buffer;

export const ANY_IPV4 = '0.0.0.0';
export const ZERO_DOT_ZERO = '.0.0';

const IS_LITTLE_ENDIAN = endianness() === 'LE';
const HEX_PAIRS = /^[\da-f]{2}(:[\da-f]{2})*$/i;

/** /proc/net prints the addresses of sockets and of IPv4 routes as 32-bit words in the host's byte order. */
export function octetsOfWords(hex: string): Buffer {
  const address = Buffer.from(hex, 'hex');
  return IS_LITTLE_ENDIAN ? address.swap32() : address;
}

export function ipv4OfWord(hex: string): string {
  const word = parseInt(hex, 16);
  const [a, b, c, d] = [word >>> 24, (word >> 16) & 0xff, (word >> 8) & 0xff, word & 0xff];
  return IS_LITTLE_ENDIAN ? `${d}.${c}.${b}.${a}` : `${a}.${b}.${c}.${d}`;
}

/** The same address in hexadecimal, in the order of its octets. */
export function hexOfWord(hex: string): string {
  return (IS_LITTLE_ENDIAN ? hex.slice(6) + hex.slice(4, 6) + hex.slice(2, 4) + hex.slice(0, 2) : hex).toLowerCase();
}

export function dotted(address: Uint8Array): string {
  return address.join('.');
}

export function octetsOfDotted(address: string): Buffer {
  return Buffer.from(address.split('.').map(Number));
}

export function octetsOfIpv6(address: string): Buffer {
  return Buffer.from(parseIpAddress(address) ?? []);
}

/** Undefined for text that is no address. */
export function parseInet(text = ''): { version: IpVersion; octets: Buffer } | undefined {
  if (isIPv4(text)) return { version: 'ipv4', octets: octetsOfDotted(text) };
  return isIPv6(text) ? { version: 'ipv6', octets: octetsOfIpv6(text) } : undefined;
}

/** The address with all bits after the first `length` cleared. */
export function prefixOf(address: Buffer, length: number): Buffer {
  return Buffer.from(address.map((octet, at) => octet & (0xff00 >> Math.min(Math.max(length - 8 * at, 0), 8))));
}

/** By prefix length. */
export const IPV4_MASKS: readonly string[] = Array.from({ length: 33 }, (_, length) =>
  dotted(prefixOf(Buffer.alloc(4, 0xff), length)),
);

/** A hardware address as the kernel or `ip` prints it. All zeros stands for none. */
export function hardwareAddress(text: string): Buffer {
  const address = octetsOfHardware(text);
  return address.some((octet) => octet !== 0) ? address : Buffer.alloc(0);
}

/** On a tunnel, `ip` prints the endpoint's IP address. Pairs come first, as eight of them would pass for IPv6. */
function octetsOfHardware(text: string): Buffer {
  if (HEX_PAIRS.test(text)) return Buffer.from(text.replaceAll(':', ''), 'hex');
  return parseInet(text)?.octets ?? Buffer.alloc(0);
}
