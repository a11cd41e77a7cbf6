import { formatOid } from '../../protocol/oid.js';
import type { Pdu } from '../../protocol/snmp/pdu.js';
import { type ReportReason, reportReason } from '../../protocol/snmp/v3-reports.js';
import { SnmpError } from './error.js';

const REFUSALS: Readonly<Record<ReportReason, string>> = {
  usmStatsUnsupportedSecLevels: 'the user has no key for this security level',
  usmStatsNotInTimeWindows: 'it does not accept our idea of its boots and time',
  usmStatsUnknownUserNames: 'it does not know the user',
  usmStatsUnknownEngineIDs: 'its engine ID is another one',
  usmStatsWrongDigests: 'the authentication passphrase or protocol is wrong',
  usmStatsDecryptionErrors: 'the privacy passphrase or protocol is wrong',
  snmpUnknownSecurityModels: 'it does not have this security model',
  snmpInvalidMsgs: 'it finds the message invalid',
  snmpUnknownPDUHandlers: 'it does not take this kind of PDU for this context engine ID',
  snmpUnavailableContexts: 'the context is not available',
  snmpUnknownContexts: 'it does not know the context',
};

export function refusal(peer: string, report: Pdu): SnmpError {
  const reason = reportReason(report);
  const cause = reason ? REFUSALS[reason] : `it reports ${formatOid(report.varbinds[0]?.name ?? [0, 0])}`;
  return new SnmpError(reason ?? 'badResponse', `${peer} refused the request: ${cause}`);
}
