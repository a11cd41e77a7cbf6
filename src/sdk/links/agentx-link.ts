import {
  AgentxError,
  type AgentxPdu,
  AgentxType,
  type IndexChoice,
  type RegionSpec,
  type ResponsePdu,
} from '../../../protocol/agentx/pdu.js';
import { formatOid, type Oid } from '../../../protocol/oid.js';
import type { Value, Varbind } from '../../../protocol/value.js';
import type { Logger } from '../../log/logger.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import type { Backend } from '../../shared/backend.js';
import { formatRegion } from '../../shared/region.js';
import { errorMessage } from '../../util/errors.js';
import type { Link, Release } from './link.js';
import { RequestServer } from './request-server.js';
import { type Route, SessionKeeper } from './session-keeper.js';
import { Refused, SessionLost, type SubagentChannel } from './subagent-channel.js';

const MAX_PENDING_NOTIFICATIONS = 10_000;
const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 30_000;

/** Something that the master should hold for this subagent. */
interface Claim {
  readonly label: string;
  readonly make: AgentxPdu;
  readonly withdraw: AgentxPdu;
}

/** AgentX to any master. What is wanted is kept apart from what is registered, so a reconnect just claims it all again. */
export class AgentxLink implements Link {
  private readonly claims = new Set<Claim>();
  private readonly unanswered = new Set<Promise<void>>();
  private readonly keeper: SessionKeeper;
  private readonly faults: RepeatFilter;
  private session: SubagentChannel | undefined;
  private readonly sessionWaiters: (() => void)[] = [];
  /** Counts the sessions so far. */
  private generation = 0;
  private pendingNotifications = 0;
  private isClosed = false;

  constructor(name: string, tree: Backend, route: Route, log: Logger) {
    this.faults = new RepeatFilter(log);
    const events = {
      opened: (session: SubagentChannel) => this.adopt(session),
      lost: () => (this.session = undefined),
    };
    this.keeper = new SessionKeeper(name, route, new RequestServer(tree), events, log);
  }

  get isOpen(): boolean {
    return this.session !== undefined;
  }

  register(region: RegionSpec, label: string): Release {
    const make = { ...region, type: AgentxType.Register };
    return this.claim({
      label: `${label} (${formatRegion(region)})`,
      make,
      withdraw: { ...region, type: AgentxType.Unregister },
    });
  }

  addCapability(context: string, id: Oid, description: Uint8Array): Release {
    const make = { type: AgentxType.AddAgentCaps, context, id, description };
    return this.claim({
      label: `capabilities ${formatOid(id)}`,
      make,
      withdraw: { type: AgentxType.RemoveAgentCaps, context, id },
    });
  }

  async allocateIndex(
    context: string,
    choice: IndexChoice,
    varbind: Varbind,
  ): Promise<{ value: Value; release: Release }> {
    let response: ResponsePdu | undefined;
    while (!response) {
      const session = await this.openSession();
      response = await session
        .ask({ type: AgentxType.IndexAllocate, context, choice, varbinds: [varbind] })
        .catch((error: unknown) => {
          if (error instanceof SessionLost) return undefined;
          throw error;
        });
    }
    const value = response.varbinds[0]?.value;
    if (!value) throw new Error('the master answered without a value');
    const varbinds = [{ name: varbind.name, value }];
    const claim: Claim = {
      label: `a value of the index ${formatOid(varbind.name)}`,
      make: { type: AgentxType.IndexAllocate, context, choice: 'given', varbinds },
      withdraw: { type: AgentxType.IndexDeallocate, context, varbinds },
    };
    this.claims.add(claim);
    return { value, release: () => this.withdraw(claim) };
  }

  /** Waits while there is no master. One that was sent is never sent again, since it may have arrived. */
  async notify(context: string, varbinds: readonly Varbind[]): Promise<void> {
    if (this.pendingNotifications >= MAX_PENDING_NOTIFICATIONS) {
      throw new Error(`${MAX_PENDING_NOTIFICATIONS} notifications are waiting for the master`);
    }
    this.pendingNotifications++;
    try {
      await (this.session ?? (await this.openSession())).ask({ type: AgentxType.Notify, context, varbinds });
    } finally {
      this.pendingNotifications--;
    }
  }

  uptime(): number {
    return this.keeper.uptime();
  }

  async settled(): Promise<void> {
    do {
      await this.openSession();
      await Promise.all(this.unanswered);
    } while (!this.session);
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.wakeWaiters();
    return this.keeper.close();
  }

  private adopt(session: SubagentChannel): void {
    this.session = session;
    this.generation++;
    for (const claim of this.claims) this.submit(claim, FIRST_RETRY_MS);
    this.wakeWaiters();
  }

  private wakeWaiters(): void {
    for (const wake of this.sessionWaiters.splice(0)) wake();
  }

  private async openSession(): Promise<SubagentChannel> {
    while (!this.isClosed) {
      if (this.session) return this.session;
      await new Promise<void>((resolve) => this.sessionWaiters.push(resolve));
    }
    throw new Error('the subagent has stopped');
  }

  private claim(claim: Claim): Release {
    this.claims.add(claim);
    this.submit(claim, FIRST_RETRY_MS);
    return () => this.withdraw(claim);
  }

  private withdraw(claim: Claim): void {
    // It fails only when the master does not hold the claim, which is the aim.
    if (this.claims.delete(claim)) this.session?.ask(claim.withdraw).catch(() => undefined);
  }

  private submit(claim: Claim, retryMs: number): void {
    const { session } = this;
    if (!session) return;
    const answered = session
      .ask(claim.make)
      .then(
        () => undefined,
        (error: unknown) => this.refused(claim, error, retryMs),
      )
      .finally(() => this.unanswered.delete(answered));
    this.unanswered.add(answered);
  }

  /** What another subagent holds is asked for again, since that one may be an earlier run that is about to go. */
  private refused(claim: Claim, error: unknown, retryMs: number): void {
    if (error instanceof SessionLost) return;
    const code = error instanceof Refused ? error.code : undefined;
    const isTaken = code === AgentxError.duplicateRegistration || code === AgentxError.indexAlreadyAllocated;
    const advice = isTaken ? '; another subagent has it, and this one takes over when that lets go' : '';
    if (retryMs === FIRST_RETRY_MS)
      this.faults.error(`the master refused ${claim.label}: ${errorMessage(error)}${advice}`);
    if (!isTaken) return;
    const { generation } = this;
    setTimeout(() => {
      if (this.generation === generation && this.claims.has(claim))
        this.submit(claim, Math.min(2 * retryMs, LAST_RETRY_MS));
    }, retryMs).unref();
  }
}
