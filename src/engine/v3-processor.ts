import { DecodeError } from '../../protocol/decode-error.js';
import { PduType } from '../../protocol/snmp/pdu.js';
import {
  decodeScopedPdu,
  decodeV3Message,
  isConfirmed,
  isReportable,
  type ScopedPdu,
  SecurityLevel,
  securityLevelOf,
  type V3Message,
} from '../../protocol/snmp/v3-message.js';
import { REPORT_COUNTERS } from '../../protocol/snmp/v3-reports.js';
import { type Envelope, USM_SECURITY_MODEL } from '../../protocol/usm/message.js';
import { Type } from '../../protocol/value.js';
import type { Logger } from '../log/logger.js';
import type { Peer } from '../transport/peer.js';
import { andThen, type MaybeAsync } from '../util/maybe-async.js';
import type { Counters } from './counters.js';
import type { MessageProcessor } from './engine.js';
import { isRequest, type Responder } from './responder.js';
import type { LocalEngine } from './usm/local-engine.js';
import { type Admitted, IncomingSecurity, type Refused } from './usm/incoming.js';

/** RFC 5343 §3.1: stands for whichever engine receives it. */
const ANY_LOCAL_ENGINE = Uint8Array.of(0x80, 0, 0, 0, 6);
const DEFAULT_CONTEXT = new Uint8Array(0);

/** SNMPv3 on the side that answers requests. Steps are those of RFC 3412 §7.2. */
export class V3Processor implements MessageProcessor {
  private readonly security: IncomingSecurity;

  constructor(
    private readonly engine: LocalEngine,
    private readonly responder: Responder,
    private readonly counters: Counters,
    private readonly onAuthenticationFailure: (peer: Peer) => void,
    log: Logger,
  ) {
    this.security = new IncomingSecurity(engine, log);
  }

  process(bytes: Uint8Array, peer: Peer): MaybeAsync<Uint8Array | undefined> {
    // Steps 2 and 3
    const message = decodeV3Message(bytes);
    // Step 4
    if (message.securityModel !== USM_SECURITY_MODEL) return this.discard('snmpUnknownSecurityModels');
    // Step 5
    const level = securityLevelOf(message);
    if (!level) return this.discard('snmpInvalidMsgs');
    if (!this.engine.ready) return undefined;
    // Steps 6 and 7
    const outcome = this.security.open(message, level, peer);
    if (!('reason' in outcome)) return this.dispatch(message, outcome, peer);
    this.counters[outcome.reason]++;
    if (outcome.reason === 'usmStatsWrongDigests') this.onAuthenticationFailure(peer);
    return this.report(message, readableContent(message), outcome, peer);
  }

  private dispatch(message: V3Message, admitted: Admitted, peer: Peer): MaybeAsync<Uint8Array | undefined> {
    const { securityName, user, level, scoped } = admitted;
    const { pdu, contextEngineId, contextName } = scoped;
    // Step 10: whatever sends requests hears their answers on a socket of its own.
    if (pdu.type === PduType.Response) this.counters.snmpInGetResponses++;
    if (pdu.type === PduType.Response || pdu.type === PduType.Report) return undefined;
    if (pdu.type === PduType.Trap) this.counters.snmpInTraps++;
    // RFC 3412 §4.2.2.1
    if (!isRequest(pdu) || !this.isLocal(contextEngineId)) {
      this.counters.snmpUnknownPDUHandlers++;
      return this.report(message, scoped, { reason: 'snmpUnknownPDUHandlers', user, level }, peer);
    }
    // RFC 3413 §3.2 step 5
    const context = contextName.length === 0 ? '' : Buffer.from(contextName).toString();
    if (!this.responder.servesContext(context)) {
      return this.report(message, scoped, { reason: 'snmpUnknownContexts', user, level }, peer);
    }
    const response = this.responder.respond({
      pdu,
      peer,
      context,
      principal: { securityModel: USM_SECURITY_MODEL, securityName, securityLevel: level },
      maxPduSize: Math.min(message.maxSize, peer.maxMessageSize) - user.overhead(level, this.engine.engineId, scoped),
    });
    // `user` keeps the keys that the request came with, even if the request changes them (RFC 3414 §3.1 step 1a).
    return andThen(
      response,
      (answer) =>
        answer && user.seal(this.envelope(message, level, peer), { contextEngineId, contextName, pdu: answer }),
    );
  }

  /** Some managers leave the context's engine empty. */
  private isLocal(id: Uint8Array): boolean {
    return this.engine.hasId(id) || id.length === 0 || Buffer.compare(id, ANY_LOCAL_ENGINE) === 0;
  }

  private discard(reason: Refused['reason']): undefined {
    this.counters[reason]++;
    return undefined;
  }

  /** RFC 3412 §7.1 step 3 */
  private report(message: V3Message, request: ScopedPdu | undefined, refused: Refused, peer: Peer): Buffer | undefined {
    if (!(request ? isConfirmed(request.pdu) : isReportable(message))) return undefined;
    const count = this.counters[refused.reason] % 2 ** 32;
    return refused.user.seal(this.envelope(message, refused.level, peer), {
      contextEngineId: this.engine.engineId,
      contextName: DEFAULT_CONTEXT,
      pdu: {
        type: PduType.Report,
        requestId: request?.pdu.requestId ?? 0,
        errorStatus: 0,
        errorIndex: 0,
        varbinds: [{ name: REPORT_COUNTERS[refused.reason], value: { type: Type.Counter32, data: count } }],
      },
    });
  }

  private envelope({ messageId }: V3Message, level: SecurityLevel, peer: Peer): Envelope {
    return { messageId, maxSize: peer.maxMessageSize, level, engine: this.engine };
  }
}

function readableContent({ encrypted, data }: V3Message): ScopedPdu | undefined {
  try {
    return encrypted ? undefined : decodeScopedPdu(data);
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}
