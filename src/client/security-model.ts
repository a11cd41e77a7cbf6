/** RFC 3411 §5 */
export type SecurityLevelName = 'noAuthNoPriv' | 'authNoPriv' | 'authPriv';

/** What stands before the security parameters of an SNMPv3 message. */
export interface MessageHeader {
  /** A reply has that of its request. Each attempt has a new one. */
  readonly messageId: number;
  readonly level: SecurityLevelName;
}

/** The rest of the message. */
export interface SecuredPdu {
  readonly securityParameters: Uint8Array;
  /** The encoded scoped PDU, or if `encrypted` its ciphertext. */
  readonly data: Uint8Array;
  readonly encrypted?: boolean;
}

/** An SNMPv3 security model (RFC 3411 §4.4). The client does the rest: encoding, discovery, retries and matching. */
export interface SecurityModel {
  /** msgSecurityModel. A private one is the enterprise's number times 256, plus a number of its choice. */
  readonly number: number;
  /** Of each request. An answer at another level is ignored. */
  readonly level: SecurityLevelName;
  seal(scopedPdu: Uint8Array, header: MessageHeader): SecuredPdu;
  /** The encoded scoped PDU of a reply. To ignore one that is not authentic, throw or give undefined. */
  open(reply: SecuredPdu, header: MessageHeader): Uint8Array | undefined;
}
