import { decodeCommunityMessage, encodeCommunityMessage } from '../../protocol/snmp/message.js';
import { type Pdu, PduType, type TrapV1Pdu } from '../../protocol/snmp/pdu.js';
import type { Dialect, RequestPdu } from './dialect.js';
import { type ExchangeOptions, Exchanges } from './exchanges.js';
import type { Link } from './link.js';
import type { CommunitySecurity } from './settings.js';

/** SNMPv1 and SNMPv2c. */
export class CommunityDialect implements Dialect {
  private readonly exchanges: Exchanges<Pdu>;

  constructor(
    link: Link,
    private readonly security: CommunitySecurity,
  ) {
    this.exchanges = new Exchanges(link, (bytes) => {
      const { version, pdu } = decodeCommunityMessage(bytes);
      const isAnswer = version === security.version && pdu.type === PduType.Response;
      return isAnswer ? { id: pdu.requestId, message: pdu } : undefined;
    });
  }

  /** A retry keeps its request ID, so that the receiver can tell that it is one. */
  request(pdu: RequestPdu, options: ExchangeOptions): Promise<Pdu> {
    let message: Uint8Array | undefined;
    const encode = (newId: () => number): Uint8Array =>
      (message ??= encodeCommunityMessage({ ...this.security, pdu: { ...pdu, requestId: newId() } }));
    return this.exchanges.run({ encode, accept: (response) => response }, options);
  }

  async sealTrap(pdu: Pdu | TrapV1Pdu): Promise<Uint8Array> {
    return encodeCommunityMessage({ ...this.security, pdu });
  }
}
