import type { Pdu } from '../../../protocol/snmp/pdu.js';
import type { Peer } from '../../transport/peer.js';
import type { Principal } from '../access/rules.js';

/** An authenticated request, whatever the version that carried it. */
export interface Request {
  readonly pdu: Pdu;
  readonly peer: Peer;
  readonly principal: Principal;
  readonly context: string;
  /** The largest response PDU that the message can hold. */
  readonly maxPduSize: number;
}
