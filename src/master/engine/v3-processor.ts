import { PduType } from '../../../protocol/snmp/pdu.js';
import {
  ANY_LOCAL_ENGINE,
  decodeV3Message,
  type ScopedPdu,
  SecurityLevel,
  securityLevelOf,
  type V3Message,
} from '../../../protocol/snmp/v3-message.js';
import type { Envelope } from '../../../protocol/usm/message.js';
import type { Admitted, Refused, SecurityModels } from '../../shared/security/model.js';
import { sealReport } from '../../shared/usm/report.js';
import type { Peer } from '../../transport/peer.js';
import { andThen, type MaybeAsync } from '../../util/maybe-async.js';
import type { Counters } from './counters.js';
import type { MessageProcessor } from './engine.js';
import { isRequest, type Responder } from './responder.js';
import type { LocalEngine } from './usm/local-engine.js';

/** SNMPv3 on the side that answers requests. Steps are those of RFC 3412 §7.2. */
export class V3Processor implements MessageProcessor {
  constructor(
    private readonly engine: LocalEngine,
    private readonly models: SecurityModels,
    private readonly responder: Responder,
    private readonly counters: Counters,
    private readonly onAuthenticationFailure: (peer: Peer) => void,
  ) {}

  process(bytes: Uint8Array, peer: Peer): MaybeAsync<Uint8Array | undefined> {
    // Steps 2 and 3
    const message = decodeV3Message(bytes);
    // Step 4
    const model = this.models.get(message.securityModel);
    if (model?.format !== 'v3') return this.discard('snmpUnknownSecurityModels');
    // Step 5
    const level = securityLevelOf(message);
    if (!level) return this.discard('snmpInvalidMsgs');
    if (!this.engine.ready) return undefined;
    // Steps 6 and 7
    const outcome = model.open(message, level, peer);
    if ('scoped' in outcome) return this.dispatch(message, outcome, peer);
    if ('reply' in outcome) return outcome.reply;
    this.counters[outcome.reason]++;
    if (outcome.reason === 'usmStatsWrongDigests') this.onAuthenticationFailure(peer);
    return this.report(message, undefined, outcome, peer);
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
      principal: { securityModel: message.securityModel, securityName, securityLevel: level },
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

  private report(message: V3Message, request: ScopedPdu | undefined, refused: Refused, peer: Peer): Buffer | undefined {
    return sealReport(this.engine, message, refused, this.counters[refused.reason], peer, request);
  }

  private envelope({ messageId }: V3Message, level: SecurityLevel, peer: Peer): Envelope {
    return { messageId, maxSize: peer.maxMessageSize, level, engine: this.engine };
  }
}
