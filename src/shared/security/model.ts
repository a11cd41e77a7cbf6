/** The security models of the side that receives requests or notifications (RFC 3411 §4.4). */

import type { ScopedPdu, SecurityLevel, V3Message } from '../../../protocol/snmp/v3-message.js';
import type { ReportReason } from '../../../protocol/snmp/v3-reports.js';
import type { Envelope } from '../../../protocol/usm/message.js';
import type { Peer } from '../../transport/peer.js';

/** Makes the messages for one principal. */
export interface Sealer {
  seal(envelope: Envelope, scoped: ScopedPdu): Buffer;
  /** The most that `seal` adds to a PDU. */
  overhead(level: SecurityLevel, engineId: Uint8Array, scoped: ScopedPdu): number;
}

export interface Admitted {
  readonly securityName: string;
  readonly user: Sealer;
  readonly level: SecurityLevel;
  readonly scoped: ScopedPdu;
}

/** Why a message goes no further, and as whom and at what level that is reported. */
export interface Refused {
  readonly reason: Exclude<ReportReason, 'snmpUnavailableContexts'>;
  readonly user: Sealer;
  readonly level: SecurityLevel;
}

/** A message that the model has dealt with itself. */
export interface Settled {
  readonly reply: Uint8Array | undefined;
}

export interface CommunityModel {
  readonly format: 'community';
  /** Undefined for a message that is refused. */
  open(community: Uint8Array, peer: Peer): { readonly securityName: string; readonly context: string } | undefined;
}

export interface V3Model {
  readonly format: 'v3';
  /** Throws a DecodeError for a malformed message. */
  open(message: V3Message, level: SecurityLevel, peer: Peer): Admitted | Refused | Settled;
}

/** By IANA number. A model serves only messages of its own format. */
export type SecurityModels = Map<number, CommunityModel | V3Model>;
