/** From the names of certificates to their content. Both functions throw UserErrors. */

import { TlsConnector } from './connector.js';
import type { TlsCredentials, TlsNames, TlsOptions } from './options.js';
import { type CertificateStore, credentialsOf, toPem, trustedIn } from './store.js';

export async function loadCredentials(
  { localCert, trustCerts = [], crlFiles = [], minVersion, maxVersion, ciphers }: TlsNames,
  store: CertificateStore,
  usualCert: string,
): Promise<TlsCredentials> {
  return {
    ...credentialsOf(await store.own(localCert ?? usualCert)),
    ca: await Promise.all(trustCerts.map(async (each) => toPem(trustedIn(await store.get(each), each)))),
    crl: (await Promise.all(crlFiles.map((each) => store.lists(each)))).flat().map(({ pem }) => pem),
    minVersion,
    maxVersion,
    ciphers,
  };
}

/** It also checks that a connection could be made with them. */
export async function loadTlsOptions(names: TlsNames, store: CertificateStore, usualCert: string): Promise<TlsOptions> {
  const options = {
    ...(await loadCredentials(names, store, usualCert)),
    fingerprint: names.peerCert === undefined ? undefined : await store.fingerprintOf(names.peerCert),
    hostname: names.hostname,
  };
  TlsConnector.for(options);
  return options;
}
