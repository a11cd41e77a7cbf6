import { ErrorStatus, toV1Status } from '../../../protocol/snmp/error-status.js';
import { MAX_PDU_OVERHEAD, type Pdu, PduType } from '../../../protocol/snmp/pdu.js';
import { varbindSize } from '../../../protocol/snmp/varbind.js';
import type { Varbind } from '../../../protocol/value.js';
import type { Request } from './request.js';

export function isV1({ principal }: Request): boolean {
  return principal.securityModel === 1;
}

/** The bytes that a response has for its varbinds. */
export function roomFor({ maxPduSize }: Request): number {
  return maxPduSize - MAX_PDU_OVERHEAD;
}

export function fits(request: Request, varbinds: readonly Varbind[]): boolean {
  let room = roomFor(request);
  for (const varbind of varbinds) room -= varbindSize(varbind);
  return room >= 0;
}

export function response({ pdu }: Request, varbinds: readonly Varbind[], errorStatus = 0, errorIndex = 0): Pdu {
  return { type: PduType.Response, requestId: pdu.requestId, errorStatus, errorIndex, varbinds };
}

/** Undefined when not even tooBig fits (RFC 3416 §4.2.1). `position` counts from 0. */
export function errorResponse(request: Request, status: number, position: number): Pdu | undefined {
  const { varbinds } = request.pdu;
  const canEcho = fits(request, varbinds);
  if (status === ErrorStatus.tooBig || !canEcho) {
    // Only SNMPv1 returns the varbinds with tooBig (RFC 1157 §4.1.2).
    const echoed = isV1(request) && canEcho ? varbinds : [];
    return roomFor(request) >= 0 ? response(request, echoed, ErrorStatus.tooBig) : undefined;
  }
  // SNMPv1 has noSuchName and genErr for these two, which always name a varbind (RFC 3584 §4.2.2.3).
  const blamesNone = !isV1(request) && (status === ErrorStatus.undoFailed || status === ErrorStatus.authorizationError);
  const index = blamesNone || varbinds.length === 0 ? 0 : position + 1;
  return response(request, varbinds, isV1(request) ? toV1Status(status) : status, index);
}
