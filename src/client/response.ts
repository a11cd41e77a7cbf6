import { formatOid, type Oid } from '../../protocol/oid.js';
import { ErrorStatus, errorStatusName } from '../../protocol/snmp/error-status.js';
import type { Pdu } from '../../protocol/snmp/pdu.js';
import type { Varbind } from '../../protocol/value.js';
import { SnmpError } from './error.js';

/** The varbinds of a Response, or else its error status as an SnmpError that names the one of `asked` at fault. */
export function varbindsOf({ errorStatus, errorIndex, varbinds }: Pdu, asked: readonly Oid[]): readonly Varbind[] {
  if (errorStatus === ErrorStatus.noError) return varbinds;
  const status = errorStatusName(errorStatus);
  const name = asked[errorIndex - 1];
  const culprit = name && { oid: formatOid(name), index: errorIndex - 1 };
  const message = `the agent answered ${status ?? `error ${errorStatus}`}${culprit ? ` for ${culprit.oid}` : ''}`;
  throw new SnmpError(status === undefined || status === 'noError' ? 'badResponse' : status, message, culprit);
}

/**
 * Empties a list that has been read. The promises that brought it have aged while they waited, and until the next full
 * collection they keep alive whatever it holds. With a thousand agents at once, that would be every varbind.
 */
export function release(varbinds: readonly Varbind[]): void {
  (varbinds as Varbind[]).length = 0;
}
