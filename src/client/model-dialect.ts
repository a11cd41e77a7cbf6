import { randomBytes } from 'node:crypto';
import { BerWriter } from '../../protocol/ber/writer.js';
import { DecodeError } from '../../protocol/decode-error.js';
import { type Pdu, PduType, type TrapV1Pdu } from '../../protocol/snmp/pdu.js';
import {
  ANY_LOCAL_ENGINE,
  decodeScopedPdu,
  decodeV3Message,
  isConfirmed,
  messageFlags,
  type ScopedPdu,
  securityLevelOf,
  TSM_SECURITY_MODEL,
  type V3Message,
  writeScopedPdu,
  writeV3Header,
} from '../../protocol/snmp/v3-message.js';
import { reportReason } from '../../protocol/snmp/v3-reports.js';
import { SNMP_ENGINE_ID } from '../../protocol/snmp/v3-tsm.js';
import { formEngineId } from '../../protocol/usm/engine-id.js';
import { isEngineId } from '../../protocol/usm/parse.js';
import { NULL, Type } from '../../protocol/value.js';
import { errorMessage } from '../util/errors.js';
import { type Dialect, type RequestPdu, withRequestId } from './dialect.js';
import { type ExchangeOptions, Exchanges } from './exchanges.js';
import type { Link } from './link.js';
import { randomId } from './random-id.js';
import { refusal } from './refusal.js';
import type { SecurityModel } from './security-model.js';
import { LEVEL_NAMES, type ModelSecurity } from './settings.js';
import type { UsmHooks } from './usm-dialect.js';

const EMPTY = new Uint8Array(0);
const DISCOVERY: RequestPdu = {
  type: PduType.Get,
  errorStatus: 0,
  errorIndex: 0,
  varbinds: [{ name: SNMP_ENGINE_ID, value: NULL }],
};

/** RFC 5591 §4.2 and §5.2. */
const TSM: Omit<SecurityModel, 'level'> = {
  number: TSM_SECURITY_MODEL,
  seal: (data) => ({ securityParameters: EMPTY, data }),
  open: ({ data, encrypted }) => (encrypted ? undefined : data),
};

const writer = new BerWriter();

/** SNMPv3 on the side that asks, for a security model that has no engines or clocks of its own. */
export class ModelDialect implements Dialect {
  private readonly model: Omit<SecurityModel, 'level'>;
  private readonly exchanges: Exchanges<V3Message>;
  /** Names the context of a notification. */
  private readonly ownEngineId: Uint8Array;
  private discovered: Uint8Array | undefined;

  constructor(
    private readonly link: Link,
    private readonly security: ModelSecurity,
    { localEngine }: UsmHooks,
  ) {
    if (security.model === TSM_SECURITY_MODEL && !link.hasTls)
      throw new RangeError('TSM needs an address that has TLS');
    this.model = security.model === TSM_SECURITY_MODEL ? TSM : security.model;
    this.ownEngineId = security.engineId ?? localEngine?.engineId ?? formEngineId('octets', randomBytes(12));
    this.exchanges = new Exchanges(link, (bytes) => {
      const message = decodeV3Message(bytes);
      return message.securityModel === this.model.number ? { id: message.messageId, message } : undefined;
    });
  }

  async request(request: RequestPdu, options: ExchangeOptions, context: string | undefined): Promise<Pdu> {
    const { engineId, contextEngineId } = this.security;
    const given = contextEngineId ?? (request.type === PduType.Inform ? this.ownEngineId : engineId);
    for (let mayBeStale = !given && this.discovered !== undefined; ; mayBeStale = false) {
      const owner = given ?? this.discovered ?? (await this.discover(options));
      const pdu = await this.exchange(this.scope(withRequestId(request, randomId()), owner, context), options);
      if (pdu.type === PduType.Response) return pdu;
      if (!mayBeStale || reportReason(pdu) !== 'snmpUnknownPDUHandlers') throw refusal(this.link.label, pdu);
      this.discovered = undefined;
    }
  }

  async sealTrap(pdu: Pdu | TrapV1Pdu, context: string | undefined): Promise<Uint8Array> {
    if (pdu.type === PduType.TrapV1) throw new RangeError('SNMPv3 cannot carry an SNMPv1 trap');
    return this.seal(randomId(), this.scope(pdu, this.security.contextEngineId ?? this.ownEngineId, context));
  }

  /** RFC 5343 §3.2. An agent that does not tell its ID is asked by the one that stands for any. */
  private async discover(options: ExchangeOptions): Promise<Uint8Array> {
    const { varbinds } = await this.exchange(
      this.scope(withRequestId(DISCOVERY, randomId()), ANY_LOCAL_ENGINE, ''),
      options,
    );
    const value = varbinds[0]?.value;
    const isTold = value?.type === Type.OctetString && isEngineId(value.data);
    return (this.discovered = isTold ? Uint8Array.from(value.data) : ANY_LOCAL_ENGINE);
  }

  private scope(pdu: Pdu, contextEngineId: Uint8Array, context = this.security.context): ScopedPdu {
    return { contextEngineId, contextName: Buffer.from(context), pdu };
  }

  private exchange(request: ScopedPdu, options: ExchangeOptions): Promise<Pdu> {
    return this.exchanges.run(
      { encode: (newId) => this.seal(newId(), request), accept: (message) => this.open(message, request) },
      options,
    );
  }

  private seal(messageId: number, scoped: ScopedPdu): Uint8Array {
    const { level } = this.security;
    writeScopedPdu(writer.reset(), scoped);
    const secured = this.model.seal(writer.finish(), { messageId, level: LEVEL_NAMES[level - 1]! });
    if (secured.encrypted) writer.reset().octets(secured.data);
    else writer.reset().raw(secured.data);
    writer.octets(secured.securityParameters);
    const flags = messageFlags(level, isConfirmed(scoped.pdu));
    writeV3Header(writer, { messageId, maxSize: this.link.maxMessageSize, flags, securityModel: this.model.number });
    return writer.finish();
  }

  /** RFC 3412 §7.2 steps 11 and 12. Only a Report may have another level than the request. */
  private open(message: V3Message, request: ScopedPdu): Pdu | undefined {
    const level = securityLevelOf(message);
    if (!level) return undefined;
    const { messageId, securityParameters, data, encrypted } = message;
    let plain: Uint8Array | undefined;
    try {
      plain = this.model.open({ securityParameters, data, encrypted }, { messageId, level: LEVEL_NAMES[level - 1]! });
    } catch (error) {
      throw new DecodeError(`the security model refuses it: ${errorMessage(error)}`);
    }
    if (!(plain instanceof Uint8Array)) return undefined;
    const { pdu, contextName } = decodeScopedPdu(plain, true);
    if (pdu.type === PduType.Report) return pdu;
    const isAnswer = pdu.type === PduType.Response && pdu.requestId === request.pdu.requestId;
    const isInScope = level === this.security.level && Buffer.compare(contextName, request.contextName) === 0;
    return isAnswer && isInScope ? pdu : undefined;
  }
}
