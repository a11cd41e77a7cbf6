import { DecodeError } from '../../../protocol/decode-error.js';
import { decodeScopedPdu, SecurityLevel, type V3Message } from '../../../protocol/snmp/v3-message.js';
import { decodeSecurityParameters, UsmUser } from '../../../protocol/usm/message.js';
import { type EngineClock, isInTimeWindow } from '../../../protocol/usm/timeliness.js';
import type { Logger } from '../../log/logger.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import type { Peer } from '../../transport/peer.js';
import { printable } from '../../util/text.js';
import type { Admitted, Refused } from '../security/model.js';
import type { ActiveUser } from './user.js';

/** The engine whose ID, clock and users a message must fit. */
export interface Authority extends EngineClock {
  hasId(id: Uint8Array): boolean;
  readonly users: { findLocal(name: Uint8Array): ActiveUser | undefined };
}

/** RFC 3414 §3.2 for the authoritative engine. It logs the refusals that an administrator can mend. */
export class IncomingSecurity {
  private readonly problems: RepeatFilter;

  /** `lenient` is for a notification receiver, which takes odd values. */
  constructor(
    log: Logger,
    private readonly lenient = false,
  ) {
    this.problems = new RepeatFilter(log);
  }

  open(engine: Authority, message: V3Message, level: SecurityLevel, peer: Peer): Admitted | Refused {
    // Steps 1 and 2
    const parameters = decodeSecurityParameters(message);
    const { userName } = parameters;
    // Step 3
    if (!engine.hasId(parameters.engineId)) return refusal('usmStatsUnknownEngineIDs', userName);
    // Step 4
    const found = engine.users.findLocal(userName);
    if (!found) {
      // The name is not logged: it may be a passphrase in the wrong field.
      this.warn(peer, undefined, 'there is no such active user');
      return refusal('usmStatsUnknownUserNames', userName);
    }
    const { name, security: user } = found;
    // Step 5
    if (!user.supports(level)) {
      this.warn(peer, name, 'the user has no key for the security level asked for');
      return refusal('usmStatsUnsupportedSecLevels', userName);
    }
    if (level !== SecurityLevel.noAuthNoPriv) {
      // Step 6
      if (!user.isAuthentic(message, parameters)) {
        this.warn(peer, name, 'wrong authentication passphrase or protocol');
        return refusal('usmStatsWrongDigests', userName);
      }
      // Step 7a
      if (!isInTimeWindow(engine, parameters)) {
        return { reason: 'usmStatsNotInTimeWindows', user, level: SecurityLevel.authNoPriv };
      }
    }
    // Step 8
    if (level !== SecurityLevel.authPriv) {
      if (message.encrypted) throw new DecodeError('the PDU is encrypted, and the flags say that it is not');
      return { securityName: name, user, level, scoped: decodeScopedPdu(message.data, this.lenient) };
    }
    const plain = user.decrypt(message, parameters);
    try {
      if (plain) return { securityName: name, user, level, scoped: decodeScopedPdu(plain, this.lenient) };
    } catch (error) {
      // Noise counts as a parse error and gets no Report (RFC 3412 §7.2 step 7), so only the log can tell of it.
      this.warn(peer, name, WRONG_PRIVACY);
      throw error;
    }
    this.warn(peer, name, WRONG_PRIVACY);
    return refusal('usmStatsDecryptionErrors', userName);
  }

  private warn({ address }: Peer, name: string | undefined, cause: string): void {
    const as = name === undefined ? '' : ` as "${printable(name)}"`;
    this.problems.warn(`refused an SNMPv3 message from ${address}${as}: ${cause}`, cause + as);
  }
}

const WRONG_PRIVACY = 'wrong privacy passphrase or protocol';

function refusal(reason: Refused['reason'], userName: Uint8Array): Refused {
  return { reason, user: new UsmUser(userName), level: SecurityLevel.noAuthNoPriv };
}
