import { createHash, createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import {
  type CertificateFields,
  readCertificateFields,
  readRevocationFields,
  type RevocationFields,
} from '../../../protocol/x509/fields.js';
import { obtain } from '../../util/collections.js';
import { errorMessage, UserError } from '../../util/errors.js';
import { decodeText, printable } from '../../util/text.js';
import type { Fingerprint } from './fingerprint.js';
import type { Pem } from './options.js';

const MAX_LABEL_LENGTH = 64;

export class Certificate {
  readonly x509: X509Certificate;
  readonly fields: CertificateFields;
  private readonly digests = new Map<string, Buffer>();
  private readonly issuers = new WeakMap<Certificate, boolean>();

  constructor(der: Uint8Array) {
    this.x509 = new X509Certificate(der);
    this.fields = readCertificateFields(this.x509.raw);
  }

  /** SHA-256 */
  get fingerprint(): string {
    return this.x509.fingerprint256;
  }

  /** For messages. Anyone may have written it. */
  get label(): string {
    const name = this.fields.commonNames[0] ?? this.x509.subjectAltName ?? '';
    return `"${printable(name.slice(0, MAX_LABEL_LENGTH))}"`;
  }

  has({ hash, octets }: Fingerprint): boolean {
    return obtain(this.digests, hash, () => createHash(hash).update(this.x509.raw).digest()).equals(octets.subarray(1));
  }

  equals(other: Certificate): boolean {
    return this.fingerprint === other.fingerprint;
  }

  isIssuedBy(issuer: Certificate): boolean {
    const { x509 } = issuer;
    return obtain(this.issuers, issuer, () => this.x509.checkIssued(x509) && this.x509.verify(x509.publicKey));
  }
}

export interface RevocationList extends RevocationFields {
  readonly pem: string;
}

/** At least one, or else it throws a UserError. */
export function readCertificates(source: Pem): Certificate[] {
  return readAll(source, 'CERTIFICATE', 'certificate', (der) => new Certificate(der));
}

export function readRevocationLists(source: Pem): RevocationList[] {
  return readAll(source, 'X509 CRL', 'revocation list', (der) => ({
    ...readRevocationFields(der),
    pem: pemOf('X509 CRL', der),
  }));
}

export function readKey(source: Pem): KeyObject {
  const text = textOf(source);
  if (text.includes('ENCRYPTED')) throw new UserError('the key has a passphrase; remove it with openssl pkey');
  const attempts = isDer(source)
    ? (['pkcs8', 'pkcs1', 'sec1'] as const).map((type) => ({ key: Buffer.from(source), format: 'der' as const, type }))
    : [{ key: text.replace(/^[ \t]+/gm, '') }];
  for (const attempt of attempts) {
    try {
      return createPrivateKey(attempt);
    } catch {
      // OpenSSL's reason says nothing that the one below does not.
    }
  }
  throw new UserError('it holds no private key in PEM or DER form');
}

export function pemOf(label: string, der: Buffer): string {
  return `-----BEGIN ${label}-----\n${der.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
}

export function formatTime(ms: number): string {
  return Number.isFinite(ms) ? new Date(ms).toISOString().replace('.000', '') : 'never';
}

function readAll<T>(source: Pem, label: string, noun: string, read: (der: Buffer) => T): T[] {
  const [, ...starts] = isDer(source) ? [] : textOf(source).split(`-----BEGIN ${label}-----`);
  if (starts.length === 0 && !isDer(source)) throw new UserError(`it holds no ${noun} in PEM or DER form`);
  try {
    return isDer(source) ? [read(Buffer.from(source))] : starts.map((rest) => read(bodyOf(rest, label)));
  } catch (error) {
    throw new UserError(`it holds a damaged ${noun}, or something else (${errorMessage(error)})`);
  }
}

function bodyOf(rest: string, label: string): Buffer {
  const end = rest.indexOf(`-----END ${label}-----`);
  if (end < 0) throw new Error('its end is missing');
  return Buffer.from(rest.slice(0, end), 'base64');
}

function isDer(source: Pem): source is Uint8Array {
  return typeof source !== 'string' && source[0] === 0x30 && !Buffer.from(source).includes('-----BEGIN ');
}

function textOf(source: Pem): string {
  return typeof source === 'string' ? source : isDer(source) ? '' : decodeText(source);
}
