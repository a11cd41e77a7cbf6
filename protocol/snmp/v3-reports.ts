import { type Oid, oidsEqual } from '../oid.js';
import type { Pdu } from './pdu.js';

const usmStats = (arc: number): Oid => [1, 3, 6, 1, 6, 3, 15, 1, 1, arc, 0];

/** A Report gives its reason by carrying one of these counters. */
export const REPORT_COUNTERS = {
  usmStatsUnsupportedSecLevels: usmStats(1),
  usmStatsNotInTimeWindows: usmStats(2),
  usmStatsUnknownUserNames: usmStats(3),
  usmStatsUnknownEngineIDs: usmStats(4),
  usmStatsWrongDigests: usmStats(5),
  usmStatsDecryptionErrors: usmStats(6),
  snmpUnknownSecurityModels: [1, 3, 6, 1, 6, 3, 11, 2, 1, 1, 0],
  snmpInvalidMsgs: [1, 3, 6, 1, 6, 3, 11, 2, 1, 2, 0],
  snmpUnknownPDUHandlers: [1, 3, 6, 1, 6, 3, 11, 2, 1, 3, 0],
  snmpUnavailableContexts: [1, 3, 6, 1, 6, 3, 12, 1, 4, 0],
  snmpUnknownContexts: [1, 3, 6, 1, 6, 3, 12, 1, 5, 0],
} as const satisfies Record<string, Oid>;

export type ReportReason = keyof typeof REPORT_COUNTERS;

export function reportReason({ varbinds: [first] }: Pdu): ReportReason | undefined {
  const reasons = Object.keys(REPORT_COUNTERS) as ReportReason[];
  return first && reasons.find((reason) => oidsEqual(REPORT_COUNTERS[reason], first.name));
}
