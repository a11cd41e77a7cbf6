import type { Oid } from '../../protocol/oid.js';
import { Version } from '../../protocol/snmp/message.js';
import { type Pdu, PduType, type TrapV1Pdu } from '../../protocol/snmp/pdu.js';
import { NULL, Type, type Varbind } from '../../protocol/value.js';
import type { Dialect, RequestPdu } from './dialect.js';
import { dialectFor } from './dialects.js';
import { Link, type LinkHooks } from './link.js';
import { randomId } from './random-id.js';
import type { RequestOptions, SessionSettings } from './settings.js';
import type { UsmHooks } from './usm-dialect.js';

export type SessionHooks = UsmHooks & LinkHooks;

export interface BulkCounts {
  readonly nonRepeaters: number;
  readonly maxRepetitions: number;
}

/**
 * Talks to one agent or receiver in raw varbinds. A request resolves to the Response whatever its error status (see
 * `varbindsOf`), and rejects with an SnmpError when there is none, or with the reason of its signal.
 */
export class Session {
  private readonly link: Link;
  private readonly dialect: Dialect;

  /** Opens nothing yet, so it cannot fail. */
  constructor(
    readonly settings: SessionSettings,
    hooks: SessionHooks = {},
  ) {
    this.link = new Link(settings, hooks);
    this.dialect = dialectFor(this.link, settings.security, hooks);
  }

  /** The address, for messages. */
  get label(): string {
    return this.link.label;
  }

  get isV1(): boolean {
    return this.settings.security.version === Version.v1;
  }

  get(names: readonly Oid[], options?: RequestOptions): Promise<Pdu> {
    return this.request(pduOf(PduType.Get, unbound(names)), options);
  }

  getNext(names: readonly Oid[], options?: RequestOptions): Promise<Pdu> {
    return this.request(pduOf(PduType.GetNext, unbound(names)), options);
  }

  getBulk(names: readonly Oid[], { nonRepeaters, maxRepetitions }: BulkCounts, options?: RequestOptions): Promise<Pdu> {
    const pdu = {
      type: PduType.GetBulk,
      errorStatus: nonRepeaters,
      errorIndex: maxRepetitions,
      varbinds: unbound(names),
    };
    return this.request(pdu, options);
  }

  set(varbinds: readonly Varbind[], options?: RequestOptions): Promise<Pdu> {
    return this.request(pduOf(PduType.Set, varbinds), options);
  }

  /** The varbinds start with sysUpTime.0 and snmpTrapOID.0. */
  inform(varbinds: readonly Varbind[], options?: RequestOptions): Promise<Pdu> {
    return this.request(pduOf(PduType.Inform, varbinds), options);
  }

  /** For SNMPv2c and SNMPv3. The varbinds start with sysUpTime.0 and snmpTrapOID.0. Resolves once it is sent. */
  async trap(varbinds: readonly Varbind[], context?: string): Promise<void> {
    const pdu = { ...pduOf(PduType.Trap, varbinds), requestId: randomId() };
    this.checkVersion(pdu);
    await this.link.send(await this.dialect.sealTrap(pdu, context));
  }

  async trapV1(pdu: TrapV1Pdu): Promise<void> {
    this.checkVersion(pdu);
    await this.link.send(await this.dialect.sealTrap(pdu, undefined));
  }

  /** Fails the requests that are in flight. */
  close(): void {
    this.link.close();
  }

  private request(pdu: RequestPdu, options: RequestOptions = {}): Promise<Pdu> {
    const misfit = this.misfitOf(pdu);
    if (misfit) return Promise.reject(misfit);
    const { timeoutMs = this.settings.timeoutMs, retries = this.settings.retries, signal, context } = options;
    // An inform is meant to get through, even to a receiver that is restarting.
    const outlastErrors = pdu.type === PduType.Inform;
    return this.dialect.request(pdu, { timeoutMs, retries, signal, outlastErrors }, context);
  }

  private checkVersion(pdu: RequestPdu | TrapV1Pdu): void {
    const misfit = this.misfitOf(pdu);
    if (misfit) throw misfit;
  }

  private misfitOf({ type, varbinds }: RequestPdu | TrapV1Pdu): RangeError | undefined {
    if (!this.isV1) return type === PduType.TrapV1 ? new RangeError('only SNMPv1 has this form of trap') : undefined;
    const fits = type <= PduType.TrapV1 && !varbinds.some(({ value }) => value.type === Type.Counter64);
    return fits ? undefined : new RangeError('SNMPv1 has no GetBulk, inform or Counter64; use version 2c or 3');
  }
}

function pduOf(type: Pdu['type'], varbinds: readonly Varbind[]): RequestPdu {
  return { type, errorStatus: 0, errorIndex: 0, varbinds };
}

function unbound(names: readonly Oid[]): Varbind[] {
  return names.map((name) => ({ name, value: NULL }));
}
