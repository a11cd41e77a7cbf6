import type { ErrorStatusName } from '../../protocol/snmp/error-status.js';
import type { ReportReason } from '../../protocol/snmp/v3-reports.js';

export type SnmpErrorCode =
  | 'timeout'
  | 'network'
  | 'closed'
  | 'busy'
  | 'badResponse'
  | 'notIncreasing'
  | Exclude<ErrorStatusName, 'noError'>
  | ReportReason;

/** A request has failed. `code` is the agent's error status, the reason in its Report, or what went wrong on our side. */
export class SnmpError extends Error {
  override readonly name = 'SnmpError';
  /** The varbind at fault, where there is one. */
  readonly oid: string | undefined;
  /** Its position in the request, from 0. */
  readonly index: number | undefined;

  constructor(
    readonly code: SnmpErrorCode,
    message: string,
    { oid, index, ...options }: { readonly oid?: string; readonly index?: number; readonly cause?: unknown } = {},
  ) {
    super(message, options);
    this.oid = oid;
    this.index = index;
  }
}
