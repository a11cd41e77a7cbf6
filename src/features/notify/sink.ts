import { parseIpAddress } from '../../../protocol/ip-address.js';
import { Version } from '../../../protocol/snmp/message.js';
import { toV1Trap } from '../../../protocol/snmp/v1-trap.js';
import type { Varbind } from '../../../protocol/value.js';
import { varbindsOf } from '../../client/response.js';
import type { Session } from '../../client/session.js';
import type { Security } from '../../client/settings.js';
import { engineSession } from '../../daemon/engine-session.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { Counters } from '../../master/engine/counters.js';
import type { LocalEngine } from '../../master/engine/usm/local-engine.js';
import { formatAddress } from '../../transport/address.js';
import { resolveHost } from '../../transport/resolve-host.js';
import { ipv4SourceFor } from '../../transport/source-address.js';
import { obtain } from '../../util/collections.js';
import { errorMessage } from '../../util/errors.js';
import { Outbox } from './outbox.js';
import type { Target } from './targets.js';

const AGENT_ADDRESS_LIFETIME_MS = 60_000;

export interface SinkServices {
  readonly localEngine: LocalEngine;
  readonly counters: Counters;
  readonly problems: RepeatFilter;
}

/** All that decides how a target is reached. While it stays the same, so does the sink, with its queue and counts. */
export interface SinkPlan extends Pick<Target, 'name' | 'type' | 'route' | 'principal' | 'security'> {
  readonly v1TrapHost: string | undefined;
}

/** Delivers to one target, and keeps count. */
export class Sink {
  readonly counts = { delivered: 0, failed: 0, dropped: 0, withheld: 0 };
  lastProblem: string | undefined;
  readonly outbox = new Outbox(() => this.note('dropped', 'its queue is full, so the oldest was dropped'));
  /** By community, which for a target made over SNMP depends on the context. */
  private readonly sessions = new Map<string, Session>();
  private agentAddress: { readonly found: Promise<Uint8Array>; readonly expiresAt: number } | undefined;
  private isClosed = false;

  constructor(
    readonly plan: SinkPlan,
    private readonly services: SinkServices,
  ) {}

  post(security: Security, context: string, varbinds: readonly Varbind[]): void {
    const deliver = (): Promise<void> =>
      this.send(this.sessionFor(security), context, varbinds).then(
        () => void this.counts.delivered++,
        (error) => this.note('failed', errorMessage(error)),
      );
    this.outbox.post({ varbinds, deliver });
  }

  withhold(reason: string): void {
    this.note('withheld', reason);
  }

  close(): void {
    this.isClosed = true;
    const { size } = this.outbox;
    if (size > 0) this.services.problems.warn(`gave up ${size} notifications that were on their way to ${this.label}`);
    this.outbox.discardWaiting();
    for (const session of this.sessions.values()) session.close();
  }

  private get label(): string {
    return `${this.plan.name} (${formatAddress(this.plan.route.address)})`;
  }

  private async send(session: Session, context: string, varbinds: readonly Varbind[]): Promise<void> {
    const { counters, localEngine } = this.services;
    if (session.settings.security.version === Version.v3 && !localEngine.ready) throw new Error('SNMPv3 is off');
    // In the default context, a sink's own -n applies.
    const named = context || undefined;
    if (this.plan.type === 'inform') {
      counters.snmpOutTraps++;
      varbindsOf(await session.inform(varbinds, { context: named }), []);
      return;
    }
    if (session.isV1) await session.trapV1(toV1Trap(varbinds, await this.ownAddress()));
    else await session.trap(varbinds, named);
    counters.snmpOutTraps++;
  }

  private sessionFor(security: Security): Session {
    const key = security.version === Version.v3 ? '' : Buffer.from(security.community).toString('hex');
    return obtain(this.sessions, key, () =>
      engineSession({ ...this.plan.route, security }, this.services.localEngine, this.services.counters),
    );
  }

  /** The agent-addr of SNMPv1 traps. */
  private ownAddress(): Promise<Uint8Array> {
    const now = performance.now();
    if (!this.agentAddress || now > this.agentAddress.expiresAt) {
      this.agentAddress = { found: this.findOwnAddress(), expiresAt: now + AGENT_ADDRESS_LIFETIME_MS };
    }
    return this.agentAddress.found;
  }

  private async findOwnAddress(): Promise<Uint8Array> {
    const { route, v1TrapHost: host } = this.plan;
    try {
      if (host) return parseIpAddress((await resolveHost({ transport: 'udp', family: 4, host, port: 0 })).host)!;
    } catch (error) {
      this.services.problems.warn(`v1trapaddress is not used, as it cannot be resolved: ${errorMessage(error)}`);
    }
    return ipv4SourceFor(route.address, route.source?.host);
  }

  private note(outcome: 'failed' | 'dropped' | 'withheld', reason: string): void {
    if (this.isClosed) return;
    this.counts[outcome]++;
    this.lastProblem = reason;
    this.services.problems.warn(`a notification did not reach ${this.label}: ${reason}`, `${outcome} ${this.label}`);
  }
}
