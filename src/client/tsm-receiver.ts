import { type Pdu, PduType } from '../../protocol/snmp/pdu.js';
import { decodeV3Message, securityLevelOf } from '../../protocol/snmp/v3-message.js';
import { TSM_SEALER } from '../../protocol/snmp/v3-tsm.js';
import type { RepeatFilter } from '../log/repeat-filter.js';
import { TransportSecurity } from '../shared/security/tsm.js';
import type { Peer } from '../transport/peer.js';
import { TlsAcceptor } from '../transport/tls/acceptor.js';
import type { TlsServerOptions } from '../transport/tls/options.js';
import { Policy } from '../transport/tls/policy.js';
import type { Arrival } from './arrival.js';

/** TLS and the Transport Security Model for a receiver. */
export class TsmReceiver {
  readonly acceptor: TlsAcceptor;
  private readonly security: TransportSecurity;

  /** Throws a UserError. */
  constructor(options: TlsServerOptions, engineId: Uint8Array, problems: RepeatFilter) {
    this.acceptor = new TlsAcceptor(problems, () => {});
    this.acceptor.prepare(new Policy(options))();
    this.security = new TransportSecurity({ engineId, lenient: true, onInsecure() {} });
  }

  /** Text is the reason for a refusal. Undefined was only discovery. */
  open(bytes: Uint8Array, peer: Peer): Arrival | string | undefined {
    const message = decodeV3Message(bytes);
    const level = securityLevelOf(message);
    if (!level) return 'its flags are not valid';
    const outcome = this.security.open(message, level, peer);
    if ('reply' in outcome) return outcome.reply ? void peer.reply(outcome.reply) : 'it has come without TLS';
    const { securityName, scoped } = outcome;
    const { pdu, contextName } = scoped;
    const arrival: Arrival = {
      varbinds: pdu.varbinds,
      origin: { version: '3', user: securityName, context: Buffer.from(contextName).toString() },
    };
    if (pdu.type === PduType.Trap) return arrival;
    if (pdu.type !== PduType.Inform) return 'it is not a notification';
    const response: Pdu = { ...pdu, type: PduType.Response, errorStatus: 0, errorIndex: 0 };
    const envelope = { messageId: message.messageId, maxSize: peer.maxMessageSize, level };
    return { ...arrival, acknowledge: () => TSM_SEALER.seal(envelope, { ...scoped, pdu: response }) };
  }
}
