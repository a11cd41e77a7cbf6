/** How TLS is asked for. Nothing here loads it. */

import { UserError } from '../../util/errors.js';

export const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const;
export type TlsVersion = (typeof TLS_VERSIONS)[number];

/** PEM text, or the bytes of a PEM or DER file. */
export type Pem = string | Uint8Array;

export interface TlsCredentials {
  /** Our certificate, and after it any intermediate ones. */
  readonly cert: Pem;
  readonly key: Pem;
  /** The authorities to trust. The system's are never trusted. */
  readonly ca?: Pem | readonly Pem[];
  /** Revocation lists. With any, each authority in a peer's chain needs a current one. */
  readonly crl?: Pem | readonly Pem[];
  /** Defaults to TLSv1.2. */
  readonly minVersion?: TlsVersion;
  readonly maxVersion?: TlsVersion;
  /** In OpenSSL's syntax. Those without encryption or authentication are never used. */
  readonly ciphers?: string;
}

/** It needs a `fingerprint` or a `ca`. */
export interface TlsOptions extends TlsCredentials {
  /** Of the one certificate that the other side may have, in hexadecimal, such as its SHA-256. */
  readonly fingerprint?: string;
  /** The name that a certificate from a `ca` must have. Defaults to the host in the address. */
  readonly hostname?: string;
}

export const NAME_SOURCES = ['rfc822', 'dns', 'ip', 'any', 'cn'] as const;
export type NameSource = (typeof NAME_SOURCES)[number];

/** Gives a name to the certificate with this fingerprint, or to those that the trusted authority with it has issued. */
export type CertificateName = { readonly fingerprint: string } & (
  { readonly name: string; readonly from?: undefined } | { readonly from: NameSource; readonly name?: undefined }
);

export interface TlsServerOptions extends TlsCredentials {
  /** The first that gives a name counts. A peer that gets none is refused. */
  readonly names: readonly CertificateName[];
}

/** As `TlsOptions`, with certificates named as Net-SNMP names them. */
export interface TlsNames extends Pick<TlsOptions, 'hostname' | 'minVersion' | 'maxVersion' | 'ciphers'> {
  readonly localCert?: string;
  readonly peerCert?: string;
  readonly trustCerts?: readonly string[];
  readonly crlFiles?: readonly string[];
}

/** Those of SNMP-TLS-TM-MIB that count our own connections. */
export type ClientCounter =
  | 'snmpTlstmSessionOpens'
  | 'snmpTlstmSessionClientCloses'
  | 'snmpTlstmSessionOpenErrors'
  | 'snmpTlstmSessionUnknownServerCertificate'
  | 'snmpTlstmSessionInvalidServerCertificates';

export function parseTlsVersion(text: string): TlsVersion {
  const match = /^(?:tlsv?)?1(?:[._]([0-3]))?$/i.exec(text);
  if (!match) throw new UserError('the version must be tls1, tls1_1, tls1_2 or tls1_3');
  return TLS_VERSIONS[Number(match[1] ?? 0)]!;
}

export function isOlder(version: TlsVersion, than: TlsVersion): boolean {
  return TLS_VERSIONS.indexOf(version) < TLS_VERSIONS.indexOf(than);
}
