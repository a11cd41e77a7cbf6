import { randomBytes } from 'node:crypto';
import { type Pdu, PduType } from '../../protocol/snmp/pdu.js';
import {
  decodeV3Message,
  isReportable,
  SecurityLevel,
  securityLevelOf,
  type V3Message,
} from '../../protocol/snmp/v3-message.js';
import type { ReportReason } from '../../protocol/snmp/v3-reports.js';
import { formEngineId } from '../../protocol/usm/engine-id.js';
import {
  type AuthoritativeEngine,
  decodeSecurityParameters,
  type SecurityParameters,
  USM_SECURITY_MODEL,
} from '../../protocol/usm/message.js';
import { isEngineId } from '../../protocol/usm/parse.js';
import { RemoteClock } from '../../protocol/usm/timeliness.js';
import type { Logger } from '../log/logger.js';
import type { Admitted } from '../shared/security/model.js';
import { type Authority, IncomingSecurity } from '../shared/usm/incoming.js';
import { sealReport } from '../shared/usm/report.js';
import { hex } from '../shared/usm/user.js';
import type { Peer } from '../transport/peer.js';
import { obtainRecent } from '../util/collections.js';
import type { Arrival } from './arrival.js';
import { Keyring } from './keyring.js';
import type { UserSecurity } from './settings.js';
import { statelessClock } from './usm-dialect.js';

/** Past this, the engine that was heard longest ago is forgotten. */
const MAX_ENGINES = 10_000;

export type Sender = Pick<UserSecurity, 'userName' | 'level' | 'credentials'>;

interface KnownUser {
  readonly name: string;
  readonly level: SecurityLevel;
  readonly keyring: Keyring;
}

/** SNMPv3 for a receiver, whose own engine is the authoritative one for an inform, as the sender's is for a trap. */
export class UsmReceiver {
  private readonly security: IncomingSecurity;
  private readonly clocks = new Map<string, RemoteClock>();
  private readonly refusals = new Map<ReportReason, number>();

  private constructor(
    private readonly users: ReadonlyMap<string, KnownUser>,
    readonly engineId: Uint8Array,
    log: Logger,
  ) {
    this.security = new IncomingSecurity(log, true);
  }

  static async create(users: readonly Sender[], engineId: Uint8Array | undefined, log: Logger): Promise<UsmReceiver> {
    const known = new Map<string, KnownUser>();
    for (const user of users) {
      const name = Buffer.from(user.userName).toString();
      if (known.has(hex(user.userName))) throw new RangeError(`the user ${name} is given twice`);
      const keyring = new Keyring(user, MAX_ENGINES);
      await keyring.prepare();
      known.set(hex(user.userName), { name, level: user.level, keyring });
    }
    return new UsmReceiver(known, engineId ?? formEngineId('octets', randomBytes(12)), log);
  }

  /** Text is the reason for a refusal. Undefined is one that has been logged, or was only discovery. */
  async open(bytes: Uint8Array, peer: Peer): Promise<Arrival | string | undefined> {
    const message = decodeV3Message(bytes);
    const level = securityLevelOf(message);
    if (message.securityModel !== USM_SECURITY_MODEL || !level) return 'its security model or flags are not valid';
    const parameters = decodeSecurityParameters(message);
    const user = this.users.get(hex(parameters.userName));
    const isOurs = isReportable(message) || !isEngineId(parameters.engineId);
    const engine = isOurs ? { engineId: this.engineId, ...statelessClock() } : parameters;
    const outcome = this.security.open(await authorityOf(engine, user), message, level, peer);
    if ('reason' in outcome) {
      const count = (this.refusals.get(outcome.reason) ?? 0) + 1;
      this.refusals.set(outcome.reason, count);
      const report = sealReport(engine, message, outcome, count, peer);
      if (report && isOurs) peer.reply(report);
      return undefined;
    }
    if (level < user!.level) return "its security level is below the user's";
    if (outcome.scoped.pdu.type !== (isOurs ? PduType.Inform : PduType.Trap)) return 'it is not a notification';
    if (!isOurs && level > SecurityLevel.noAuthNoPriv && !this.isTimely(parameters)) {
      return "its sender's boots or time have gone back, so it may be a replay";
    }
    return this.arrival(message, outcome, peer);
  }

  private arrival({ messageId }: V3Message, { securityName, user, level, scoped }: Admitted, peer: Peer): Arrival {
    const { pdu, contextName } = scoped;
    const acknowledge = (): Uint8Array => {
      const engine = { engineId: this.engineId, ...statelessClock() };
      const response: Pdu = { ...pdu, type: PduType.Response, errorStatus: 0, errorIndex: 0 };
      return user.seal({ messageId, maxSize: peer.maxMessageSize, level, engine }, { ...scoped, pdu: response });
    };
    return {
      varbinds: pdu.varbinds,
      origin: { version: '3', user: securityName, context: Buffer.from(contextName).toString() },
      acknowledge: pdu.type === PduType.Inform ? acknowledge : undefined,
    };
  }

  /** RFC 3414 §3.2 step 7b */
  private isTimely(parameters: SecurityParameters): boolean {
    const key = hex(parameters.engineId);
    return obtainRecent(this.clocks, key, MAX_ENGINES, () => new RemoteClock()).accept(parameters);
  }
}

async function authorityOf(
  { engineId, boots, time }: AuthoritativeEngine,
  user: KnownUser | undefined,
): Promise<Authority> {
  const active = user && { name: user.name, security: await user.keyring.for(engineId) };
  return { boots, time, hasId: (id) => Buffer.compare(id, engineId) === 0, users: { findLocal: () => active } };
}
