import {
  communityMessageOverhead,
  decodeCommunityMessage,
  encodeCommunityMessage,
  Version,
} from '../../../protocol/snmp/message.js';
import { PduType } from '../../../protocol/snmp/pdu.js';
import type { SecurityModels } from '../../shared/security/model.js';
import type { Peer } from '../../transport/peer.js';
import { andThen, type MaybeAsync } from '../../util/maybe-async.js';
import type { Counters } from './counters.js';
import type { MessageProcessor } from './engine.js';
import { isRequest, type Responder } from './responder.js';

/** SNMPv1 and SNMPv2c (RFC 3584 §5.2.1). */
export class CommunityProcessor implements MessageProcessor {
  constructor(
    private readonly models: SecurityModels,
    private readonly responder: Responder,
    private readonly counters: Counters,
    private readonly onAuthenticationFailure: (peer: Peer) => void,
  ) {}

  process(message: Uint8Array, peer: Peer): MaybeAsync<Uint8Array | undefined> {
    const { version, community, pdu } = decodeCommunityMessage(message);
    const securityModel = version === Version.v1 ? 1 : 2;
    const model = this.models.get(securityModel);
    const identity = model?.format === 'community' ? model.open(community, peer) : undefined;
    if (!identity) {
      this.counters.snmpInBadCommunityNames++;
      this.onAuthenticationFailure(peer);
      return undefined;
    }
    if (!isRequest(pdu)) {
      if (pdu.type === PduType.Response) this.counters.snmpInGetResponses++;
      // RFC 3412 §4.2.2.1: nothing here takes notifications.
      else if (pdu.type !== PduType.Report) this.counters.snmpUnknownPDUHandlers++;
      if (pdu.type === PduType.Trap || pdu.type === PduType.TrapV1) this.counters.snmpInTraps++;
      return undefined;
    }
    const { securityName, context } = identity;
    if (!this.responder.servesContext(context)) return undefined;
    const response = this.responder.respond({
      pdu,
      peer,
      context,
      principal: { securityModel, securityName, securityLevel: 1 },
      maxPduSize: peer.maxMessageSize - communityMessageOverhead(community),
    });
    return andThen(response, (answer) => answer && encodeCommunityMessage({ version, community, pdu: answer }));
  }
}
