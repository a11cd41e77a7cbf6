import { TSM_SECURITY_MODEL } from '../../../protocol/snmp/v3-message.js';
import { tlsTransportMib, tsmMib } from '../../../subagents/engine/tls-mib/index.js';
import type { CertificateVerdict, Core } from '../../daemon/core.js';
import type { Part } from '../../daemon/feature.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import { TransportSecurity } from '../../shared/security/tsm.js';
import { TlsAcceptor } from '../../transport/tls/acceptor.js';
import { readCertificates } from '../../transport/tls/certificate.js';
import { plainAddress } from '../../transport/udp-socket.js';
import { formatOrigin } from '../../util/origin.js';
import type { Config } from './config.js';
import { expiryWarning } from './expiry.js';
import type { TlsFiles } from './files.js';
import { holdingRow, nameSource, sessionRow } from './inventory.js';
import { NO_TABLES, tablesOf } from './mib-rows.js';

const EXPIRY_CHECK_MS = 12 * 3_600_000;

export async function tlsPart(core: Core): Promise<Part<Config>> {
  const { counters, log } = core;
  const problems = new RepeatFilter(log);
  const acceptor = new TlsAcceptor(problems, (counter) => counters[counter]++);
  const model = new TransportSecurity({
    engineId: core.localEngine.engineId,
    onInsecure({ address, transport }) {
      counters.snmpTsmInvalidCaches++;
      problems.warn(`refused a TSM message from ${address}: it came over ${transport}, without TLS`, 'insecure');
    },
  });
  let files: TlsFiles | undefined;
  let tables = NO_TABLES;
  let isFirst = true;

  core.securityModels.set(TSM_SECURITY_MODEL, model);
  core.tls = {
    accept(socket, onSecured, terminator) {
      const address = plainAddress(socket.remoteAddress ?? '');
      const stranger = { transport: 'tcp', address, port: 0, maxMessageSize: 0, reply() {} } as const;
      if (address === '' || core.engine.admits?.(stranger) === false) socket.destroy();
      else acceptor.accept(socket, onSecured, terminator);
    },
    identify: (pem) => identify(files, model, pem),
  };
  await core.runInline(tsmMib(counters, () => model.usesPrefix));
  await core.runInline(tlsTransportMib(counters, () => tables));
  const reminder = setInterval(() => {
    for (const holding of files?.holdings ?? []) {
      const warning = expiryWarning(holding);
      if (warning) log.warn(`${formatOrigin(holding.origin)}: ${warning}`);
    }
  }, EXPIRY_CHECK_MS).unref();

  return {
    prepare({ tls, tlsFiles }) {
      const switchPolicy = acceptor.prepare(tlsFiles?.policy);
      return () => {
        files = tlsFiles;
        model.usesPrefix = tls.usesPrefix ?? false;
        tables = tablesOf(files, tables, isFirst ? 0 : core.services.uptime());
        isFirst = false;
        switchPolicy();
      };
    },
    status: () => ({
      certificates: files?.holdings.map(holdingRow) ?? [],
      tlsSessions: Array.from(acceptor.sessions, sessionRow),
    }),
    stop() {
      clearInterval(reminder);
      acceptor.close();
    },
  };
}

function identify(files: TlsFiles | undefined, model: TransportSecurity, pem: string): CertificateVerdict {
  if (!files?.policy) return { problem: 'no TLS listener is in service' };
  const identity = files.policy.names.identify({ chain: readCertificates(pem) });
  if (typeof identity === 'string') return { problem: `the certificate is refused: ${identity}` };
  const mapping = files.mappings[identity.rule]!;
  const securityName = model.nameOf(identity.securityName);
  const text = `knows the certificate by ${nameSource(mapping)}, so it is "${securityName}"`;
  return { securityName, step: { origin: mapping.origin, text } };
}
