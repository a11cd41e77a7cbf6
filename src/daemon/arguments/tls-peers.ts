import type { SessionSettings } from '../../client/settings.js';
import { withTlsDefaults } from '../../client/tls-arguments.js';
import { folderOf } from '../../config/arguments.js';
import type { Report } from '../../config/section.js';
import { loadTlsOptions } from '../../transport/tls/load.js';
import type { TlsNames } from '../../transport/tls/options.js';
import { UserError } from '../../util/errors.js';
import type { Origin } from '../../util/origin.js';
import type { TlsLines } from './tls.js';
import { storeFor, USUAL_CERTIFICATE } from './tls-store.js';

interface PeerLine {
  readonly origin: Origin;
  /** A sink's, which snmpTlstmParams and snmpTlstmAddr go by. */
  readonly name?: string;
  readonly settings: SessionSettings;
}

/** Gives the sinks or proxies that have TLS their certificates, and leaves out those for which any is missing. */
export async function withCertificates<Line extends PeerLine>(
  peers: readonly Line[],
  lines: TlsLines,
  report: Report,
): Promise<Line[]> {
  const kept: Line[] = [];
  for (const peer of peers) {
    const { origin, name, settings } = peer;
    try {
      const names = settings.tlsNames && withTlsDefaults(defaultsFor(name, lines), settings.tlsNames);
      const pinned = names && withAddressRow(name, lines, names);
      const tls = pinned && (await loadTlsOptions(pinned, storeFor(lines, folderOf(origin)), USUAL_CERTIFICATE));
      kept.push(tls ? { ...peer, settings: { ...settings, tls } } : peer);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      report.error(origin, error.message);
    }
  }
  return kept;
}

function defaultsFor(name: string | undefined, lines: TlsLines): TlsNames {
  const { localCert, clientCert, serverCert, peerCert } = lines;
  return {
    localCert:
      lines.params.find((row) => row.name === name)?.certificate ?? (localCert ?? clientCert ?? serverCert)?.value,
    // Under its older name, the receiver's certificate shared a directive with a listener's own.
    peerCert: (peerCert ?? (clientCert && serverCert))?.value,
    trustCerts: lines.trustCerts.map(({ value }) => value),
    crlFiles: lines.crlFiles.map(({ value }) => value),
    minVersion: lines.minVersion?.value,
    maxVersion: lines.maxVersion?.value,
    ciphers: lines.ciphers?.value,
  };
}

/** RFC 6353 §7: where snmpTlstmAddrTable has a row, the receiver must match it. */
function withAddressRow(name: string | undefined, { addresses }: TlsLines, names: TlsNames): TlsNames {
  const row = addresses.find((each) => each.name === name);
  return row ? { ...names, peerCert: row.certificate || undefined, hostname: row.hostname || undefined } : names;
}
