import { isDeepStrictEqual } from 'node:util';
import type { Oid } from '../../../protocol/oid.js';
import type { Varbind } from '../../../protocol/value.js';
import { withSource } from '../../client/settings.js';
import type { AccessControl } from '../../master/access/access-control.js';
import { waitAtMost } from '../../util/deadline.js';
import { clear, passesFilter } from './clearance.js';
import type { NotifyConfig } from './directives/section.js';
import { Sink, type SinkPlan, type SinkServices } from './sink.js';
import type { Target, Targets } from './targets.js';

/** How long a daemon that stops waits for its last notifications to be delivered. */
const FAREWELL_MS = 1000;

/** The notification originator of RFC 3413 §3.3. Nothing in it waits, so one target cannot delay another. */
export class Originator {
  /** Whether messages of this SNMP version may be sent. */
  speaks = (_version: number): boolean => true;
  private config: NotifyConfig = { sinks: [], filters: [] };
  private known: readonly Target[] = [];
  private sinksByTarget = new Map<Target, Sink>();
  private isStopped = false;
  private isSilent = false;

  constructor(
    private readonly targets: Targets,
    private readonly access: AccessControl,
    private readonly services: SinkServices,
  ) {}

  get sinks(): Sink[] {
    this.converge();
    return [...this.sinksByTarget.values()];
  }

  /** A silent one has its targets, and sends them nothing. */
  configure(config: NotifyConfig, isSilent = false): void {
    this.isSilent = isSilent;
    this.config = config;
    this.targets.configure(config);
  }

  /** The varbinds start with sysUpTime.0 and snmpTrapOID.0. Tells whether any target is to get it. */
  send(context: string, varbinds: readonly Varbind[]): boolean {
    if (this.isStopped || this.isSilent) return false;
    this.converge();
    const subject = {
      context,
      trap: varbinds[1]!.value.data as Oid,
      objects: varbinds.slice(2).map(({ name }) => name),
    };
    let isPosted = false;
    for (const [target, sink] of this.sinksByTarget) {
      if (target.filter && !passesFilter(target.filter, subject)) continue;
      const security = clear(this.access, target, subject);
      if (typeof security === 'string') sink.withhold(security);
      else if (!this.speaks(security.version)) sink.withhold('its version of SNMP is disabled');
      else {
        sink.post(security, context, varbinds);
        isPosted = true;
      }
    }
    return isPosted;
  }

  async stop(): Promise<void> {
    await waitAtMost(FAREWELL_MS, Promise.all(this.sinks.map(({ outbox }) => outbox.emptied())));
    this.isStopped = true;
    for (const sink of this.sinksByTarget.values()) sink.close();
  }

  /** Gives each target a sink: the one that it had, if it is still reached in the same way. */
  private converge(): void {
    if (this.known === this.targets.current) return;
    this.known = this.targets.current;
    const earlier = new Map(Array.from(this.sinksByTarget.values(), (sink) => [keyOf(sink.plan), sink]));
    this.sinksByTarget = new Map();
    for (const target of this.known) {
      const plan = this.planFor(target);
      const kept = earlier.get(keyOf(plan));
      const isSame = kept !== undefined && isDeepStrictEqual(kept.plan, plan);
      if (isSame) earlier.delete(keyOf(plan));
      this.sinksByTarget.set(target, isSame ? kept : new Sink(plan, this.services));
    }
    for (const sink of earlier.values()) sink.close();
  }

  private planFor({ name, type, route, principal, security }: Target): SinkPlan {
    const { source, v1TrapHost } = this.config;
    return { name, type, route: withSource(route, source), principal, security, v1TrapHost };
  }
}

function keyOf({ type, name }: SinkPlan): string {
  return `${type} ${name}`;
}
