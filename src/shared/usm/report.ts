import { DecodeError } from '../../../protocol/decode-error.js';
import { PduType } from '../../../protocol/snmp/pdu.js';
import {
  decodeScopedPdu,
  isConfirmed,
  isReportable,
  type ScopedPdu,
  type V3Message,
} from '../../../protocol/snmp/v3-message.js';
import { REPORT_COUNTERS } from '../../../protocol/snmp/v3-reports.js';
import type { AuthoritativeEngine } from '../../../protocol/usm/message.js';
import { Type } from '../../../protocol/value.js';
import type { Peer } from '../../transport/peer.js';
import type { Refused } from '../security/model.js';

const DEFAULT_CONTEXT = new Uint8Array(0);

/** RFC 3412 §7.1 step 3. `count` is that of the reason's counter. Undefined for a message that gets no Report. */
export function sealReport(
  engine: AuthoritativeEngine,
  message: V3Message,
  { reason, user, level }: Refused,
  count: number,
  peer: Peer,
  request = readableContent(message),
): Buffer | undefined {
  if (!(request ? isConfirmed(request.pdu) : isReportable(message))) return undefined;
  return user.seal(
    { messageId: message.messageId, maxSize: peer.maxMessageSize, level, engine },
    {
      contextEngineId: engine.engineId,
      contextName: DEFAULT_CONTEXT,
      pdu: {
        type: PduType.Report,
        requestId: request?.pdu.requestId ?? 0,
        errorStatus: 0,
        errorIndex: 0,
        varbinds: [{ name: REPORT_COUNTERS[reason], value: { type: Type.Counter32, data: count % 2 ** 32 } }],
      },
    },
  );
}

function readableContent({ encrypted, data }: V3Message): ScopedPdu | undefined {
  try {
    return encrypted ? undefined : decodeScopedPdu(data);
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}
