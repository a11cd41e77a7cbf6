/** What `agentxd check` and `agentxd status` show of TLS. */

import type { StatusRow, Summary } from '../../daemon/feature.js';
import type { TlsSession } from '../../transport/tls/acceptor.js';
import { formatTime } from '../../transport/tls/certificate.js';
import { formatOrigin } from '../../util/origin.js';
import { expiryState, type Holding } from './expiry.js';
import type { Mapping, TlsFiles } from './files.js';

const SOURCES = {
  rfc822: 'its e-mail address',
  dns: 'its DNS name',
  ip: 'its IP address',
  any: 'its first alternative name',
  cn: 'its common name',
};

export function summarize({ holdings, mappings }: TlsFiles): Summary {
  return {
    Certificates: holdings.map(({ origin, role, name, expiresAt, fingerprint = '' }) => [
      formatOrigin(origin),
      role,
      name,
      `until ${formatTime(expiresAt)}`,
      fingerprint,
    ]),
    'Certificate names': mappings.map((mapping) => [
      formatOrigin(mapping.origin),
      `${mapping.isAuthority ? 'whatever is issued by' : 'the certificate'} ${mapping.fingerprint}`,
      `is known by ${nameSource(mapping)}`,
    ]),
  };
}

export function nameSource({ gives }: Mapping): string {
  return 'name' in gives ? `the name "${gives.name}"` : SOURCES[gives.from];
}

export function holdingRow(holding: Holding): StatusRow {
  const { role, name, file, expiresAt, fingerprint } = holding;
  const expiry = Number.isFinite(expiresAt) ? new Date(expiresAt).toISOString() : undefined;
  return { role, name: name.slice(1, -1), state: expiryState(holding), expiresAt: expiry, file, fingerprint };
}

export function sessionRow({ address, securityName, version, presented }: TlsSession): StatusRow {
  return { from: address, name: securityName, version, fingerprint: presented.chain[0]!.fingerprint };
}
