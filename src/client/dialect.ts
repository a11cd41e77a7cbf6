import type { Pdu, TrapV1Pdu } from '../../protocol/snmp/pdu.js';
import type { ExchangeOptions } from './exchanges.js';

export type RequestPdu = Omit<Pdu, 'requestId'>;

/** Spelled out, as V8 makes a spread with more fields after it many times dearer, and each request passes here. */
export function withRequestId({ type, errorStatus, errorIndex, varbinds }: RequestPdu, requestId: number): Pdu {
  return { type, requestId, errorStatus, errorIndex, varbinds };
}

/** What one version of SNMP does to send a PDU. */
export interface Dialect {
  /** Resolves to the Response, whatever its error status. */
  request(pdu: RequestPdu, options: ExchangeOptions, context: string | undefined): Promise<Pdu>;
  /** The message for a PDU that gets no answer. */
  sealTrap(pdu: Pdu | TrapV1Pdu, context: string | undefined): Promise<Uint8Array>;
}
