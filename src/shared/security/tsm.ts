import { DecodeError } from '../../../protocol/decode-error.js';
import { decodeScopedPdu, type SecurityLevel, type V3Message } from '../../../protocol/snmp/v3-message.js';
import { answerDiscovery, TSM_SEALER } from '../../../protocol/snmp/v3-tsm.js';
import type { Peer } from '../../transport/peer.js';
import type { Admitted, Settled, V3Model } from './model.js';

export interface TsmOptions {
  readonly engineId: Uint8Array;
  /** Hears of a message that came over a transport which does not say who sent it. */
  onInsecure(peer: Peer): void;
  /** For a notification receiver, which takes odd values. */
  readonly lenient?: boolean;
}

/** RFC 5591 §5.2. TLS always authenticates and encrypts here, so it is adequate for every level. */
export class TransportSecurity implements V3Model {
  readonly format = 'v3';
  /** snmpTsmConfigurationUsePrefix */
  usesPrefix = false;

  constructor(private readonly options: TsmOptions) {}

  open(message: V3Message, level: SecurityLevel, peer: Peer): Admitted | Settled {
    if (!peer.secure) {
      this.options.onInsecure(peer);
      return { reply: undefined };
    }
    if (message.encrypted || message.securityParameters.length > 0)
      throw new DecodeError('a TSM message has security parameters or ciphertext');
    const scoped = decodeScopedPdu(message.data, this.options.lenient);
    // Net-SNMP asks at noAuthNoPriv, where no view lets it in. The ID is no secret: USM tells it to anyone.
    const discovered = answerDiscovery(scoped, this.options.engineId);
    if (discovered) {
      const envelope = { messageId: message.messageId, maxSize: peer.maxMessageSize, level };
      return { reply: TSM_SEALER.seal(envelope, discovered) };
    }
    return { securityName: this.nameOf(peer.secure.securityName), user: TSM_SEALER, level, scoped };
  }

  nameOf(transportName: string): string {
    return this.usesPrefix ? `tls:${transportName}` : transportName;
  }
}
