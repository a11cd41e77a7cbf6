import { UserError } from '../../util/errors.js';

/** The IANA's numbers, by the length of the digest. MD5 is left out, as its collisions can be made at will. */
const HASHES = new Map([
  [20, { hash: 'sha1', number: 2 }],
  [28, { hash: 'sha224', number: 3 }],
  [32, { hash: 'sha256', number: 4 }],
  [48, { hash: 'sha384', number: 5 }],
  [64, { hash: 'sha512', number: 6 }],
]);

export interface Fingerprint {
  readonly hash: string;
  /** In the form of SnmpTLSFingerprint: the hash's number, and then the digest. */
  readonly octets: Buffer;
}

export function looksLikeFingerprint(text: string): boolean {
  return /^(?:sha\d+:)?(?:0x)?[\da-f:]{32,}$/i.test(text);
}

export function parseFingerprint(text: string): Fingerprint {
  const hex = looksLikeFingerprint(text) ? text.replace(/^sha\d+:|0x|:/gi, '') : '';
  const known = HASHES.get(hex.length / 2);
  if (!known)
    throw new UserError(
      'a fingerprint must be a whole SHA-1 or SHA-2 digest in hexadecimal; get it with openssl x509 -noout -fingerprint -sha256',
    );
  return { hash: known.hash, octets: Buffer.from([known.number, ...Buffer.from(hex, 'hex')]) };
}
