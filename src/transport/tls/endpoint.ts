/** What the two sides of a TLS connection have in common. */

import { constants } from 'node:crypto';
import {
  createSecureContext,
  DEFAULT_CIPHERS,
  type SecureContext,
  type SecureContextOptions,
  type TLSSocket,
} from 'node:tls';
import { obtainRecent } from '../../util/collections.js';
import { errorCode, errorMessage, UserError } from '../../util/errors.js';
import { Certificate, pemOf, readCertificates, readKey, readRevocationLists } from './certificate.js';
import { isOlder, type Pem, TLS_VERSIONS, type TlsCredentials, type TlsVersion } from './options.js';
import { type Presented, Trust } from './trust.js';

const MAX_CHAIN_LENGTH = 10;
const MAX_REMEMBERED = 64;
const MAX_REMEMBERED_BYTES = 4096;
/** OpenSSL's trust settings, with serverAuth and clientAuth. */
const TRUSTED_FOR_TLS = Buffer.from('3016301406082b0601050507030106082b06010505070302', 'hex');

const remembered = new Map<string, Certificate>();

export interface Endpoint {
  readonly own: Certificate;
  readonly trust: Trust;
  readonly settings: SecureContextOptions & { readonly minVersion: TlsVersion; readonly maxVersion: TlsVersion };
  readonly context: SecureContext;
}

/** Throws a UserError. */
export function openEndpoint(credentials: TlsCredentials): Endpoint {
  const { minVersion = 'TLSv1.2', maxVersion = 'TLSv1.3' } = credentials;
  if (!TLS_VERSIONS.includes(minVersion) || !TLS_VERSIONS.includes(maxVersion))
    throw new UserError(`a version of TLS must be one of ${TLS_VERSIONS.join(', ')}`);
  if (isOlder(maxVersion, minVersion))
    throw new UserError(`the highest version of TLS, ${maxVersion}, is below the lowest, ${minVersion}; set both`);
  const chain = readEach('cert', credentials.cert, readCertificates);
  const [key] = readEach('key', credentials.key, (source) => [readKey(source)]);
  if (!chain[0] || !key) throw new UserError('TLS needs a certificate of our own, and its key');
  if (!chain[0].x509.checkPrivateKey(key)) throw new UserError(`the key is not that of ${chain[0].label}`);
  const anchors = readEach('ca', credentials.ca, readCertificates);
  const lists = readEach('crl', credentials.crl, readRevocationLists);
  const settings = {
    cert: chain.map(({ x509 }) => x509.toString()).join(''),
    key: key.export({ type: 'pkcs8', format: 'pem' }),
    // Even an empty list keeps out the system's authorities.
    ca: anchors.map((each) => anchorPem(each, anchors)),
    crl: lists.map(({ pem }) => pem),
    minVersion,
    maxVersion,
    ciphers: ciphersOf(credentials.ciphers, minVersion),
    // Every connection shows its certificates once, and anew.
    secureOptions: constants.SSL_OP_NO_TICKET | constants.SSL_OP_NO_RENEGOTIATION,
  };
  try {
    return { own: chain[0], trust: new Trust(anchors, lists), settings, context: createSecureContext(settings) };
  } catch (error) {
    throw new UserError(`OpenSSL refuses the certificate, the lists or the ciphers: ${reasonOf(error)}`);
  }
}

/** What is `Presented`, as DER, which can pass between threads. */
export interface Shown {
  readonly chain: readonly Uint8Array[];
  readonly pathError: string | undefined;
}

export function shownBy(socket: TLSSocket): Shown {
  const chain: Uint8Array[] = [];
  let next = socket.getPeerCertificate(true);
  while (next?.raw && chain.length < MAX_CHAIN_LENGTH) {
    chain.push(next.raw);
    if (next.issuerCertificate === next) break;
    next = next.issuerCertificate;
  }
  return { chain, pathError: socket.authorized ? undefined : String(socket.authorizationError) };
}

/** Undefined when the peer has shown no certificate. It throws for one that cannot be read. */
export function readShown({ chain, pathError }: Shown): Presented | undefined {
  return chain.length === 0 ? undefined : { chain: chain.map(certificateOf), pathError };
}

/** Peers come back, and OpenSSL is slow to parse. Each connection is still judged anew. */
function certificateOf(der: Uint8Array): Certificate {
  if (der.length > MAX_REMEMBERED_BYTES) return new Certificate(der);
  return obtainRecent(remembered, Buffer.from(der).toString('latin1'), MAX_REMEMBERED, () => new Certificate(der));
}

/** Without OpenSSL's file names and numbers. */
export function reasonOf(error: unknown): string {
  const reason = (error as { reason?: unknown } | undefined)?.reason;
  if (typeof reason === 'string') return reason;
  return /:SSL routines:[^:]*:([^:]+)/.exec(errorMessage(error))?.[1] ?? errorCode(error) ?? errorMessage(error);
}

/** OpenSSL ends a path at an intermediate authority only if that is marked as trusted. */
function anchorPem(anchor: Certificate, all: readonly Certificate[]): string {
  if (!anchor.x509.ca || all.some((other) => anchor.isIssuedBy(other))) return anchor.x509.toString();
  return pemOf('TRUSTED CERTIFICATE', Buffer.concat([anchor.x509.raw, TRUSTED_FOR_TLS]));
}

/** RFC 6353 §9 rules out the suites that do not authenticate or encrypt. OpenSSL 3 has TLS 1.0 only at level 0. */
function ciphersOf(given: string | undefined, minVersion: TlsVersion): string {
  const ciphers = given ?? DEFAULT_CIPHERS + (isOlder(minVersion, 'TLSv1.2') ? ':@SECLEVEL=0' : '');
  const isOnlyForTls13 = ciphers.split(':').every((name) => name.startsWith('TLS_'));
  return isOnlyForTls13 ? ciphers : `${ciphers}:!aNULL:!eNULL`;
}

function readEach<T>(role: string, given: Pem | readonly Pem[] | undefined, read: (source: Pem) => T[]): T[] {
  try {
    return [given ?? []].flat().flatMap(read);
  } catch (error) {
    throw new UserError(`${role}: ${errorMessage(error)}`);
  }
}
