/** From the lines to certificates, keys and lists. Each problem is reported at the line that has it. */

import { stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { Report } from '../../config/section.js';
import { LOSS_OF_MAPPING, type MappingLine, type TargetLine, type TlsLines } from '../../daemon/arguments/tls.js';
import { storeFor, USUAL_CERTIFICATE } from '../../daemon/arguments/tls-store.js';
import type { Config } from '../../daemon/settings/config.js';
import { usesTls } from '../../transport/address.js';
import type { Certificate, RevocationList } from '../../transport/tls/certificate.js';
import { parseFingerprint } from '../../transport/tls/fingerprint.js';
import { isOlder } from '../../transport/tls/options.js';
import { Policy } from '../../transport/tls/policy.js';
import { type CertificateStore, credentialsOf, toPem, trustedIn } from '../../transport/tls/store.js';
import { UserError } from '../../util/errors.js';
import { formatOrigin, type Origin } from '../../util/origin.js';
import { expiryWarning, type Holding } from './expiry.js';

const NOBODY_CONNECTS = 'until then every TLS connection is refused';

export type Mapping = MappingLine & { readonly fingerprint: string; readonly isAuthority: boolean };
export type Target = TargetLine & { readonly fingerprint: string | undefined };

export interface TlsFiles {
  /** Absent without a listener, or when what it needs cannot be had. */
  readonly policy: Policy | undefined;
  /** In the order of the policy's rules. */
  readonly mappings: readonly Mapping[];
  readonly params: readonly Target[];
  readonly addresses: readonly Target[];
  readonly holdings: readonly Holding[];
}

export async function readTlsFiles({ tls, listen }: Config & { tls: TlsLines }, report: Report): Promise<TlsFiles> {
  const reader = new Reader(tls, storeFor(tls), report);
  await reader.readTrust();
  const mappings = await reader.readMappings();
  const [params, addresses] = [await reader.readTargets(tls.params), await reader.readTargets(tls.addresses)];
  const listener = listen.addresses.find(usesTls)?.origin;
  const policy = listener && (await reader.readPolicy(listener, mappings));
  if (listener && tls.mappings.length === 0)
    report.warn(listener, 'no certSecName line gives a certificate a name, so every TLS connection is refused');
  warnOfOldVersions(tls, report);
  for (const holding of reader.holdings) {
    const warning = expiryWarning(holding);
    if (warning) report.warn(holding.origin, warning);
  }
  return { policy, mappings, params, addresses, holdings: reader.holdings };
}

class Reader {
  readonly holdings: Holding[] = [];
  private readonly anchors: Certificate[] = [];
  private readonly lists: RevocationList[] = [];

  constructor(
    private readonly lines: TlsLines,
    private readonly store: CertificateStore,
    private readonly report: Report,
  ) {}

  async readTrust(): Promise<void> {
    const { trustCerts, crlFiles, mappings } = this.lines;
    for (const { origin, value } of trustCerts) {
      await this.attempt(origin, mappings.length > 1 && LOSS_OF_MAPPING, async () => {
        const found = await this.store.get(value);
        for (const certificate of trustedIn(found, value)) this.trust(origin, found.file, certificate);
      });
    }
    for (const { origin, value: file } of crlFiles) {
      await this.attempt(origin, 'without the line, revoked certificates would be accepted', async () => {
        for (const list of await this.store.lists(file)) {
          this.lists.push(list);
          const name = `"${list.issuerCommonName ?? ''}"`;
          this.holdings.push({ origin, role: 'revocations', name, file, expiresAt: list.nextUpdate });
        }
      });
    }
  }

  async readMappings(): Promise<Mapping[]> {
    const { mappings: lines } = this.lines;
    const read: (MappingLine & { fingerprint: string })[] = [];
    for (const [at, line] of lines.entries()) {
      const { origin, priority, certificate: specifier } = line;
      await this.attempt(origin, at < lines.length - 1 && LOSS_OF_MAPPING, async () => {
        const fingerprint = await this.fingerprintOf(origin, specifier);
        const { file, certificates: [certificate] = [] } = (await this.store.find(specifier)) ?? {};
        // As under snmpd, an authority in ca-certs needs no trustCert. A peer's own never vouches for others.
        if (file && certificate?.x509.ca && basename(dirname(file)) === 'ca-certs')
          this.trust(origin, file, certificate);
        else if (file && certificate) this.hold(origin, 'mapped', file, certificate);
        read.push({ ...line, fingerprint });
      });
      if (lines[at - 1]?.priority === priority)
        this.report.warn(origin, `${formatOrigin(lines[at - 1]!.origin)} has the same priority, and is tried first`);
    }
    return read.map((mapping) => {
      const fingerprint = parseFingerprint(mapping.fingerprint);
      return { ...mapping, isAuthority: this.anchors.some((anchor) => anchor.x509.ca && anchor.has(fingerprint)) };
    });
  }

  /** The sink that a bad line is for reports it too, and is not used. */
  async readTargets(lines: readonly TargetLine[]): Promise<Target[]> {
    const targets: Target[] = [];
    for (const line of lines) {
      await this.attempt(line.origin, false, async () => {
        const fingerprint = line.certificate ? await this.fingerprintOf(line.origin, line.certificate) : undefined;
        targets.push({ ...line, fingerprint });
      });
    }
    return targets;
  }

  async readPolicy(listener: Origin, mappings: readonly Mapping[]): Promise<Policy | undefined> {
    const { localCert, serverCert, minVersion, maxVersion, ciphers } = this.lines;
    const { origin, value } = localCert ?? serverCert ?? { origin: listener, value: USUAL_CERTIFICATE };
    let blamed = origin;
    try {
      const own = await this.store.own(value);
      this.hold(origin, 'ours', own.file, own.certificates[0]!);
      if ((await stat(own.keyFile)).mode & 0o004)
        this.report.warn(origin, `anyone can read ${own.keyFile}; chmod o-r it`);
      blamed = (maxVersion ?? ciphers)?.origin ?? origin;
      return new Policy({
        ...credentialsOf(own),
        ca: this.anchors.map((anchor) => toPem([anchor])),
        crl: this.lists.map(({ pem }) => pem),
        minVersion: minVersion?.value,
        maxVersion: maxVersion?.value,
        ciphers: ciphers?.value,
        names: mappings.map(({ fingerprint, gives }) => ({ fingerprint, ...gives })),
      });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const remedy = blamed === listener ? ' in a localCert line' : '';
      this.report.error(blamed, `${error.message}${remedy}; ${NOBODY_CONNECTS}`);
      return undefined;
    }
  }

  private async fingerprintOf(origin: Origin, specifier: string): Promise<string> {
    const fingerprint = await this.store.fingerprintOf(specifier);
    if (parseFingerprint(fingerprint).hash === 'sha1')
      this.report.warn(
        origin,
        'SHA-1 is weak; give the fingerprint that openssl x509 -noout -fingerprint -sha256 prints',
      );
    return fingerprint;
  }

  private trust(origin: Origin, file: string, certificate: Certificate): void {
    if (this.anchors.some((anchor) => anchor.equals(certificate))) return;
    this.anchors.push(certificate);
    this.hold(origin, 'trusted', file, certificate);
  }

  private hold(origin: Origin, role: Holding['role'], file: string, { label, fingerprint, fields }: Certificate): void {
    if (role === 'mapped' && this.holdings.some((each) => each.fingerprint === fingerprint)) return;
    this.holdings.push({ origin, role, name: label, file, fingerprint, expiresAt: fields.notAfter });
  }

  /** `loss` is what skipping the line could open. */
  private async attempt(origin: Origin, loss: string | false, read: () => Promise<void>): Promise<void> {
    try {
      await read();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.report.error(origin, error.message);
      if (loss) this.report.fatal(origin, loss);
    }
  }
}

function warnOfOldVersions({ minVersion, ciphers }: TlsLines, report: Report): void {
  const isAtLevel0 = ciphers?.value.includes('@SECLEVEL=0');
  if (minVersion && isOlder(minVersion.value, 'TLSv1.2')) {
    report.warn(minVersion.origin, 'TLS before 1.2 is weak; remove the line once no peer needs it');
    if (ciphers && !isAtLevel0) report.warn(ciphers.origin, 'OpenSSL has TLS before 1.2 only with :@SECLEVEL=0 here');
  } else if (ciphers && isAtLevel0) {
    report.warn(
      ciphers.origin,
      'TLS before 1.2 stays off; if Net-SNMP 5.9.3 must connect, add [snmp] tlsMinVersion tls1',
    );
  }
}
