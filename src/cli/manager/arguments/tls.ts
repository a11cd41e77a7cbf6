/** Reads the certificates that the options name. */
import { homedir } from 'node:os';
import type { SessionSettings } from '../../../client/settings.js';
import { parseTlsNames, withTlsDefaults } from '../../../client/tls-arguments.js';
import { configurationFolders } from '../../../config/search-path.js';
import { loadCredentials, loadTlsOptions } from '../../../transport/tls/load.js';
import type { CertificateName, TlsNames, TlsServerOptions } from '../../../transport/tls/options.js';
import { CertificateStore, trustedIn } from '../../../transport/tls/store.js';
import { UserError } from '../../../util/errors.js';
import type { Options } from './options.js';

export async function withCertificates(settings: SessionSettings, options: Options): Promise<SessionSettings> {
  const older = { localCert: options.value('clientCert'), peerCert: options.value('serverCert') };
  return { ...settings, tls: await loadTlsOptions(namesIn(options, older), storeFor(options), 'snmpapp') };
}

/** A receiver takes the one certificate that is its peer's, or else whatever the trusted authorities have issued. */
export async function receiverCertificates(options: Options): Promise<TlsServerOptions> {
  const store = storeFor(options);
  const names = namesIn(options, { localCert: options.value('serverCert') });
  const fingerprints = names.peerCert === undefined ? [] : [await store.fingerprintOf(names.peerCert)];
  if (names.peerCert === undefined) {
    for (const each of names.trustCerts ?? [])
      fingerprints.push(...trustedIn(await store.get(each), each).map(({ fingerprint }) => fingerprint));
  }
  if (fingerprints.length === 0)
    throw new UserError('give -T trust_cert=AUTHORITY or -T peerCert=SENDER; nothing is taken from anyone else');
  const rules = (fingerprint: string): CertificateName[] => [
    { fingerprint, from: 'any' },
    { fingerprint, from: 'cn' },
    { fingerprint, name: 'unnamed' },
  ];
  return { ...(await loadCredentials(names, store, 'snmptrapd')), names: fingerprints.flatMap(rules) };
}

function namesIn(options: Options, older: TlsNames): TlsNames {
  return withTlsDefaults({ ...older, ...parseTlsNames(options.all('defT')) }, parseTlsNames(options.all('T')));
}

function storeFor(options: Options): CertificateStore {
  return new CertificateStore('.', configurationFolders(homedir()), options.value('extraX509SubDir'));
}
