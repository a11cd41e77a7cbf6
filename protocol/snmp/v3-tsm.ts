/** The messages of the Transport Security Model (RFC 5591), and the discovery that goes with it (RFC 5343). */

import { elementSize } from '../ber/size.js';
import { BerWriter } from '../ber/writer.js';
import { type Oid, oidsEqual } from '../oid.js';
import { Type } from '../value.js';
import { PduType } from './pdu.js';
import {
  ANY_LOCAL_ENGINE,
  isConfirmed,
  messageFlags,
  type ScopedPdu,
  type SecurityLevel,
  TSM_SECURITY_MODEL,
  writeScopedPdu,
  writeV3Header,
} from './v3-message.js';

export const SNMP_ENGINE_ID: Oid = [1, 3, 6, 1, 6, 3, 10, 2, 1, 1, 0];

const EMPTY = new Uint8Array(0);
/** The message's and the scoped PDU's tag and length, the version, the header and the empty parameters. */
const FIXED_OVERHEAD = 5 + 5 + 3 + elementSize(6 + 6 + 3 + 3) + 2;
const writer = new BerWriter();

/** RFC 5591 §4.2: the transport protects the message, which itself has no parameters and no ciphertext. */
export const TSM_SEALER = {
  seal(
    { messageId, maxSize, level }: { messageId: number; maxSize: number; level: SecurityLevel },
    scoped: ScopedPdu,
  ): Buffer {
    writeScopedPdu(writer.reset(), scoped);
    writer.octets(EMPTY);
    const flags = messageFlags(level, isConfirmed(scoped.pdu));
    writeV3Header(writer, { messageId, maxSize, flags, securityModel: TSM_SECURITY_MODEL });
    return writer.finish();
  },
  overhead(_level: SecurityLevel, _engineId: Uint8Array, { contextEngineId, contextName }: ScopedPdu): number {
    return FIXED_OVERHEAD + elementSize(contextEngineId.length) + elementSize(contextName.length);
  },
};

/** RFC 5343 §3.2. Undefined for any other PDU than the one that asks for the engine's ID. */
export function answerDiscovery(scoped: ScopedPdu, engineId: Uint8Array): ScopedPdu | undefined {
  const { pdu, contextEngineId } = scoped;
  if (pdu.type !== PduType.Get || pdu.varbinds.length !== 1 || !oidsEqual(pdu.varbinds[0]!.name, SNMP_ENGINE_ID))
    return undefined;
  if (Buffer.compare(contextEngineId, ANY_LOCAL_ENGINE) !== 0) return undefined;
  const varbinds = [{ name: SNMP_ENGINE_ID, value: { type: Type.OctetString, data: engineId } }];
  return { ...scoped, pdu: { ...pdu, type: PduType.Response, errorStatus: 0, errorIndex: 0, varbinds } };
}
