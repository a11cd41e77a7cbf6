import { DecodeError } from '../../protocol/decode-error.js';
import { type Pdu, PduType, type TrapV1Pdu } from '../../protocol/snmp/pdu.js';
import {
  decodeScopedPdu,
  decodeV3Message,
  type ScopedPdu,
  SecurityLevel,
  securityLevelOf,
  type V3Message,
} from '../../protocol/snmp/v3-message.js';
import { reportReason } from '../../protocol/snmp/v3-reports.js';
import {
  type AuthoritativeEngine,
  decodeSecurityParameters,
  USM_SECURITY_MODEL,
  UsmUser,
} from '../../protocol/usm/message.js';
import type { EngineClock } from '../../protocol/usm/timeliness.js';
import { unlessAborted } from './abort.js';
import { type Dialect, type RequestPdu, withRequestId } from './dialect.js';
import { SnmpError } from './error.js';
import { type ExchangeOptions, Exchanges } from './exchanges.js';
import { Keyring } from './keyring.js';
import type { Link } from './link.js';
import { randomId } from './random-id.js';
import { refusal } from './refusal.js';
import { RemoteEngine } from './remote-engine.js';
import type { UserSecurity } from './settings.js';

const EMPTY = new Uint8Array(0);
const NOBODY = new UsmUser(EMPTY);
const NO_ENGINE: AuthoritativeEngine = { engineId: EMPTY, boots: 0, time: 0 };
const PROBE: RequestPdu = { type: PduType.Get, errorStatus: 0, errorIndex: 0, varbinds: [] };
/** Enough for a new engine ID, and then for its clock. */
const MAX_RESENDS = 2;
const CLOCK_EPOCH_MS = Date.UTC(2020, 0);

export interface UsmHooks {
  /** Our own engine, which is the authoritative one for traps, and names the context of any notification. */
  readonly localEngine?: AuthoritativeEngine;
  /** Gives the user's keys for an engine, where the session has no credentials of its own. */
  readonly findUser?: (engineId: Uint8Array) => UsmUser | undefined;
}

interface Reply {
  readonly pdu: Pdu;
  readonly parameters: AuthoritativeEngine;
  readonly isSigned: boolean;
}

interface Discovery {
  readonly done: Promise<void>;
  readonly signal: AbortSignal | undefined;
}

/** SNMPv3 on the side that asks. */
export class UsmDialect implements Dialect {
  private readonly exchanges: Exchanges<V3Message>;
  private readonly keyring: Keyring;
  private engine: RemoteEngine | undefined;
  /** Our own keys for the engine last asked, which saves each request a wait for the keyring. */
  private keys: { readonly engine: RemoteEngine; readonly user: UsmUser } | undefined;
  private readonly newDiscoveries = new Map<string, Discovery>();

  constructor(
    private readonly link: Link,
    private readonly security: UserSecurity,
    private readonly hooks: UsmHooks,
  ) {
    this.exchanges = new Exchanges(link, (bytes) => {
      const message = decodeV3Message(bytes);
      return message.securityModel === USM_SECURITY_MODEL ? { id: message.messageId, message } : undefined;
    });
    // The other side's engine, and ours for traps.
    this.keyring = new Keyring(security, 2);
    this.engine = security.engineId && new RemoteEngine(security.engineId, security.clock);
  }

  async request(request: RequestPdu, options: ExchangeOptions, context: string | undefined): Promise<Pdu> {
    for (let resends = 0; ; resends++) {
      const engine = this.engine ?? (await this.discover(options));
      const owner = request.type === PduType.Inform ? (this.hooks.localEngine ?? engine) : engine;
      const scoped = this.scope(withRequestId(request, randomId()), owner, context);
      const user = this.keys?.engine === engine ? this.keys.user : await this.userFor(engine);
      if (this.security.credentials.auth && this.keys?.engine !== engine) this.keys = { engine, user };
      const { pdu, parameters, isSigned } = await this.exchange(scoped, user, this.security.level, engine, options);
      if (pdu.type === PduType.Response) return pdu;

      const reason = reportReason(pdu);
      const wasReplaced = reason === 'usmStatsUnknownEngineIDs' && !this.security.engineId;
      if (wasReplaced && this.engine === engine) this.adopt(parameters);
      const isLate = reason === 'usmStatsNotInTimeWindows';
      // Some devices do not sign this Report. Its clock is then not taken: the engine is discovered anew.
      if (isLate && !isSigned && this.engine === engine) this.engine = undefined;
      if (resends === MAX_RESENDS || !(wasReplaced || isLate)) throw refusal(this.link.label, pdu);
    }
  }

  async sealTrap(pdu: Pdu | TrapV1Pdu, context: string | undefined): Promise<Uint8Array> {
    const { level, clock, engineId = this.hooks.localEngine?.engineId } = this.security;
    if (pdu.type === PduType.TrapV1) throw new RangeError('SNMPv3 cannot carry an SNMPv1 trap');
    if (!engineId) throw new RangeError('an SNMPv3 trap needs the engine ID under which the receiver knows the user');
    const user = await this.userFor({ engineId });
    const { boots, time } = clock ?? this.hooks.localEngine ?? statelessClock();
    const engine = { engineId, boots, time };
    const envelope = { messageId: randomId(), maxSize: this.link.maxMessageSize, level, engine };
    return user.seal(envelope, this.scope(pdu, engine, context));
  }

  /** RFC 3414 §4. A request starts another discovery if the owner of the one that it shared gives up. */
  private async discover(options: ExchangeOptions): Promise<RemoteEngine> {
    while (!this.engine) {
      const { done, signal } = this.discoveryFor(options);
      await unlessAborted(options.signal, done).catch((error) => {
        if (options.signal?.aborted || error !== signal?.reason) throw error;
      });
    }
    return this.engine;
  }

  /** Only requests that are made together and with the same timing share one, so that each waits as long as it asked. */
  private discoveryFor(options: ExchangeOptions): Discovery {
    const key = `${options.timeoutMs} ${options.retries} ${options.outlastErrors}`;
    const shared = this.newDiscoveries.get(key);
    if (shared && !shared.signal?.aborted) return shared;
    if (this.newDiscoveries.size === 0) process.nextTick(() => this.newDiscoveries.clear());
    const discovery = { done: this.probe(options), signal: options.signal };
    this.newDiscoveries.set(key, discovery);
    return discovery;
  }

  private async probe(options: ExchangeOptions): Promise<void> {
    const scoped = { contextEngineId: EMPTY, contextName: EMPTY, pdu: withRequestId(PROBE, randomId()) };
    const { parameters } = await this.exchange(scoped, NOBODY, SecurityLevel.noAuthNoPriv, undefined, options);
    if (!this.engine) this.adopt(parameters);
  }

  private adopt(parameters: AuthoritativeEngine): void {
    const { engineId = new Uint8Array(parameters.engineId) } = this.security;
    if (engineId.length === 0) throw new SnmpError('badResponse', `${this.link.label} gave no engine ID`);
    this.engine = new RemoteEngine(engineId, parameters);
  }

  private async userFor({ engineId }: Pick<AuthoritativeEngine, 'engineId'>): Promise<UsmUser> {
    const { credentials, level } = this.security;
    const hasKeys = credentials.auth !== undefined || level === SecurityLevel.noAuthNoPriv;
    const user = hasKeys ? await this.keyring.for(engineId) : this.hooks.findUser?.(engineId);
    if (user?.supports(level)) return user;
    const engine = `engine 0x${Buffer.from(engineId).toString('hex')}`;
    throw new SnmpError('usmStatsUnsupportedSecLevels', `we have no keys of this user and level for ${engine}`);
  }

  private scope(pdu: Pdu, owner: AuthoritativeEngine, context = this.security.context): ScopedPdu {
    const contextName = context ? Buffer.from(context) : EMPTY;
    return { contextEngineId: this.security.contextEngineId ?? owner.engineId, contextName, pdu };
  }

  /** Each attempt has a message ID of its own (RFC 3412 §6.2). */
  private exchange(
    request: ScopedPdu,
    user: UsmUser,
    level: SecurityLevel,
    engine: RemoteEngine | undefined,
    options: ExchangeOptions,
  ): Promise<Reply> {
    const maxSize = this.link.maxMessageSize;
    return this.exchanges.run(
      {
        encode: (newId) => user.seal({ messageId: newId(), maxSize, level, engine: engine ?? NO_ENGINE }, request),
        accept: (message) => openReply(message, { request, user, level, engine }),
      },
      options,
    );
  }
}

interface Asked {
  readonly request: ScopedPdu;
  readonly user: UsmUser;
  readonly level: SecurityLevel;
  /** Undefined during discovery. */
  readonly engine: RemoteEngine | undefined;
}

/** RFC 3414 §3.2, and RFC 3412 §7.2 steps 11 and 12. Only a Report may have a lower level than the request. */
function openReply(message: V3Message, { request, user, level, engine }: Asked): Reply | undefined {
  const parameters = decodeSecurityParameters(message);
  const replyLevel = securityLevelOf(message);
  if (!replyLevel || replyLevel > level) return undefined;
  const isOurs =
    engine !== undefined && same(parameters.engineId, engine.engineId) && same(parameters.userName, user.name);
  const isSigned = replyLevel !== SecurityLevel.noAuthNoPriv;
  if (isSigned && !(isOurs && user.isAuthentic(message, parameters))) return undefined;
  const plain = replyLevel === SecurityLevel.authPriv ? user.decrypt(message, parameters) : message.data;
  if (!plain) throw new DecodeError('it is authentic, and cannot be decrypted');

  const { pdu, contextEngineId, contextName } = decodeScopedPdu(plain, true);
  if (pdu.type === PduType.Report) {
    if (isSigned) engine?.reset(parameters);
    return { pdu, parameters, isSigned };
  }
  if (pdu.type !== PduType.Response || pdu.requestId !== request.pdu.requestId) return undefined;
  if (!engine) return { pdu, parameters, isSigned };
  const isInScope = same(contextEngineId, request.contextEngineId) && same(contextName, request.contextName);
  const isAnswer = isOurs && isInScope && replyLevel === level && (!isSigned || engine.accept(parameters));
  // An answer's own parameters would keep its whole message alive.
  return isAnswer ? { pdu, parameters: engine, isSigned } : undefined;
}

/** For a few octets, this is much cheaper than `Buffer.compare`. */
function same(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** A receiver drops traps whose clock has gone back. This one goes forward from run to run, with nothing stored. */
export function statelessClock(): EngineClock {
  return { boots: 1, time: Math.max(Math.floor((Date.now() - CLOCK_EPOCH_MS) / 1000), 0) };
}
