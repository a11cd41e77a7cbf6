import { DecodeError } from '../../protocol/decode-error.js';
import { decodeCommunityMessage, encodeCommunityMessage, peekResponseId } from '../../protocol/snmp/message.js';
import type { Pdu, TrapV1Pdu } from '../../protocol/snmp/pdu.js';
import { type Dialect, type RequestPdu, withRequestId } from './dialect.js';
import { type ExchangeOptions, Exchanges } from './exchanges.js';
import type { Link } from './link.js';
import type { CommunitySecurity } from './settings.js';

/** SNMPv1 and SNMPv2c. */
export class CommunityDialect implements Dialect {
  private readonly exchanges: Exchanges<Uint8Array>;

  constructor(
    link: Link,
    private readonly security: CommunitySecurity,
  ) {
    this.exchanges = new Exchanges(link, (bytes) => {
      const id = peekResponseId(bytes);
      return id === undefined ? undefined : { id, message: bytes };
    });
  }

  /** A retry keeps its request ID, so that the receiver can tell that it is one. */
  request(pdu: RequestPdu, options: ExchangeOptions): Promise<Pdu> {
    const { version, community } = this.security;
    let message: Uint8Array | undefined;
    const encode = (newId: () => number): Uint8Array =>
      (message ??= encodeCommunityMessage({ version, community, pdu: withRequestId(pdu, newId()) }));
    return this.exchanges.run({ encode, accept: (bytes) => this.open(bytes) }, options);
  }

  private open(bytes: Uint8Array): Pdu {
    const { version, pdu } = decodeCommunityMessage(bytes, true);
    if (version !== this.security.version) throw new DecodeError('it is in another version of SNMP than the request');
    return pdu as Pdu;
  }

  async sealTrap(pdu: Pdu | TrapV1Pdu): Promise<Uint8Array> {
    return encodeCommunityMessage({ ...this.security, pdu });
  }
}
