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
import { type Credentials, masterKey, type Secret, type Steps } from '../../protocol/usm/keys.js';
import {
  type AuthoritativeEngine,
  decodeSecurityParameters,
  type SecurityParameters,
  USM_SECURITY_MODEL,
} from '../../protocol/usm/message.js';
import { isEngineId, parseEngineId } from '../../protocol/usm/parse.js';
import { RemoteClock } from '../../protocol/usm/timeliness.js';
import { formEngineId } from '../config/sections/usm.js';
import { type Admitted, type Authority, IncomingSecurity } from '../engine/usm/incoming.js';
import { sealReport } from '../engine/usm/report.js';
import { hex } from '../engine/usm/user.js';
import type { Logger } from '../log/logger.js';
import type { Peer } from '../transport/peer.js';
import { obtainRecent } from '../util/collections.js';
import { runInSlices } from '../util/slices.js';
import type { Arrival } from './arrival.js';
import { Keyring } from './keyring.js';
import { toUser } from './options.js';
import type { User } from './types.js';
import { statelessClock } from './usm-dialect.js';

/** Past this, the engine that was heard longest ago is forgotten. */
const MAX_ENGINES = 10_000;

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
    private readonly engineId: Uint8Array,
    log: Logger,
  ) {
    this.security = new IncomingSecurity(log, true);
  }

  static async create(users: readonly User[], engineId: string | undefined, log: Logger): Promise<UsmReceiver> {
    const known = new Map<string, KnownUser>();
    for (const user of users) {
      const { userName, level, credentials } = toUser(user);
      if (known.has(hex(userName))) throw new RangeError(`the user ${user.name} is given twice`);
      const keyring = new Keyring({ userName, credentials: await runInSlices(stretched(credentials)) }, MAX_ENGINES);
      known.set(hex(userName), { name: user.name, level, keyring });
    }
    const id = engineId === undefined ? formEngineId('octets', randomBytes(12)) : parseEngineId(engineId);
    return new UsmReceiver(known, id, log);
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

/** Turns passphrases into master keys once, so that each new sender costs little. */
function* stretched({ auth, priv }: Credentials): Steps<Credentials> {
  if (!auth) return {};
  const { protocol } = auth;
  function* stretch(secret: Secret): Steps<Secret> {
    return secret.form === 'passphrase' ? { form: 'master', bytes: yield* masterKey(protocol, secret.bytes) } : secret;
  }
  return {
    auth: { protocol, secret: yield* stretch(auth.secret) },
    priv: priv && { ...priv, secret: yield* stretch(priv.secret) },
  };
}
