import { md5, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import type { CHash } from '@noble/hashes/utils.js';

export interface AuthProtocol {
  /** As Net-SNMP spells it. Stored state uses it, so it never changes. */
  readonly name: string;
  readonly oid: string;
  readonly hash: CHash;
  /** The same hash in node:crypto, which is faster on long input. */
  readonly nativeHash: string;
  readonly keyLength: number;
  /** How much of the HMAC is sent. */
  readonly digestLength: number;
  readonly weak: boolean;
}

export interface PrivProtocol {
  /** As Net-SNMP spells it. Stored state uses it, so it never changes. */
  readonly name: string;
  readonly oid: string;
  readonly cipher: 'des' | 'aes';
  /** For DES and 3DES, with the eight octets that seed the IV. */
  readonly keyLength: number;
  /** The draft by which a localized key that is too short grows. */
  readonly extension?: 'blumenthal' | 'reeder';
  readonly weak: boolean;
}

export const NO_AUTH_OID = '.1.3.6.1.6.3.10.1.1.1';
export const NO_PRIV_OID = '.1.3.6.1.6.3.10.1.2.1';

/** `hashOf` is not called here, so that the hashes are loaded only where one is used. */
function auth(name: string, arc: number, hashOf: () => CHash, nativeHash: string, digestLength: number): AuthProtocol {
  return {
    name,
    oid: `.1.3.6.1.6.3.10.1.1.${arc}`,
    get hash() {
      return hashOf();
    },
    nativeHash,
    get keyLength() {
      return hashOf().outputLen;
    },
    digestLength,
    weak: digestLength <= 12,
  };
}

function priv(
  name: string,
  oid: string,
  cipher: PrivProtocol['cipher'],
  keyLength: number,
  extension?: PrivProtocol['extension'],
): PrivProtocol {
  return { name, oid, cipher, keyLength, extension, weak: cipher === 'des' };
}

/** RFC 3414 §6 and §7, RFC 7860 */
export const AUTH_PROTOCOLS: readonly AuthProtocol[] = [
  auth('MD5', 2, () => md5, 'md5', 12),
  auth('SHA', 3, () => sha1, 'sha1', 12),
  auth('SHA-224', 4, () => sha224, 'sha224', 16),
  auth('SHA-256', 5, () => sha256, 'sha256', 24),
  auth('SHA-384', 6, () => sha384, 'sha384', 32),
  auth('SHA-512', 7, () => sha512, 'sha512', 48),
];

/** RFC 3414 §8, RFC 3826, draft-reeder-snmpv3-usm-3desede, draft-blumenthal-aes-usm */
export const PRIV_PROTOCOLS: readonly PrivProtocol[] = [
  priv('DES', '.1.3.6.1.6.3.10.1.2.2', 'des', 16),
  priv('3DES', '.1.3.6.1.6.3.10.1.2.3', 'des', 32, 'reeder'),
  priv('AES', '.1.3.6.1.6.3.10.1.2.4', 'aes', 16),
  priv('AES-192', '.1.3.6.1.4.1.14832.1.3', 'aes', 24, 'blumenthal'),
  priv('AES-256', '.1.3.6.1.4.1.14832.1.4', 'aes', 32, 'blumenthal'),
  priv('AES-192-C', '.1.3.6.1.4.1.9.12.6.1.1', 'aes', 24, 'reeder'),
  priv('AES-256-C', '.1.3.6.1.4.1.9.12.6.1.2', 'aes', 32, 'reeder'),
];
