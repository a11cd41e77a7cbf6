import { normalize } from 'node:path';
import { ADDRESS_BITS, addressBits, familyOf, prefixMask } from '../../master/access/network.js';
import type { AddressFamily, Network, Source } from '../../master/access/rules.js';
import { UserError } from '../../util/errors.js';

export type SourceFamily = Source['family'];

/** A source that the resolver has yet to turn into networks. */
export interface HostSource {
  readonly host: string;
  readonly families: readonly AddressFamily[];
  readonly mask: string | undefined;
}

export interface SourceSpec {
  readonly denies: boolean;
  readonly sources: readonly Source[] | HostSource;
}

/** The last label starts with a letter, or the resolver would read a mistyped address such as 10.1 as some other one. */
const HOST_NAME = /^([\w-]+\.)*(?!0x[\da-f]*\.?$)(?=[\w-]*[a-z])\w[\w-]*\.?$/i;

/** Reads the SOURCE of a directive that applies to `families`. */
export function parseSource(word: string, families: readonly SourceFamily[]): SourceSpec {
  const denies = word.startsWith('!');
  return { denies, sources: parseSources(denies ? word.slice(1) : word, families) };
}

export function everywhere(families: readonly SourceFamily[]): Source[] {
  return families.map((family) => (family === 'unix' ? { family } : { family, address: 0n, mask: 0n }));
}

/** The senders that a SOURCE which cannot be read may stand for. */
export function guessSources(text: string, families: readonly SourceFamily[]): Source[] {
  const [host = '', maskText] = text.replace(/[[\]]|%[^/]*/g, '').split('/');
  const family = familyOf(host);
  if (!family) return everywhere(families);
  try {
    const mask = parseMask(family, maskText ?? String(ADDRESS_BITS[family]));
    return [{ family, address: addressBits(host) & mask, mask }];
  } catch {
    return everywhere([family]);
  }
}

function parseSources(text: string, families: readonly SourceFamily[]): SourceSpec['sources'] {
  if (text.toLowerCase() === 'default') return everywhere(families);
  const ipFamilies = families.filter((family) => family !== 'unix');
  if (families.includes('unix') && (text.startsWith('/') || ipFamilies.length === 0)) {
    return [{ family: 'unix', path: normalize(text) }];
  }
  const [, bracketed, bare, mask] = /^(?:\[([^\]]*)\]|([^/]*))(?:\/(.*))?$/s.exec(text)!;
  const host = bracketed ?? bare!;
  const family = familyOf(host);
  if (family && !families.includes(family)) {
    throw new UserError(
      family === 'ipv6'
        ? 'SOURCE is an IPv6 address; use the directive whose name ends in 6'
        : 'SOURCE is an IPv4 address; use the directive without the 6',
    );
  }
  if (host.includes('%')) throw new UserError('SOURCE cannot name an interface; remove the % and what follows it');
  if (family) return [networkOf(host, mask)];
  if (HOST_NAME.test(host) && !host.startsWith('-')) return { host, families: ipFamilies, mask };
  throw new UserError(
    'SOURCE must be default, a host name, an address, or a network such as 10.0.0.0/8; it comes before an OID or -V',
  );
}

export function networkOf(host: string, maskText: string | undefined): Network {
  const family = familyOf(host)!;
  const address = addressBits(host);
  const mask = parseMask(family, maskText ?? String(ADDRESS_BITS[family]));
  if ((address & mask) !== address) {
    throw new UserError(
      "SOURCE has address bits outside its mask; write the network's own address, or drop the mask for one host",
    );
  }
  return { family, address, mask };
}

function parseMask(family: AddressFamily, text: string): bigint {
  if (familyOf(text) === family) return addressBits(text);
  if (/^\d+$/.test(text) && Number(text) <= ADDRESS_BITS[family]) return prefixMask(family, Number(text));
  throw new UserError(
    `the mask of SOURCE must be a length from 0 to ${ADDRESS_BITS[family]}, or written like an address`,
  );
}
