import { AgentxType, CloseReason, type OpenPdu, type RegionSpec } from '../../../protocol/agentx/pdu.js';
import type { Oid } from '../../../protocol/oid.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import { MAX_DESCRIPTION_BYTES } from '../../shared/agentx/description.js';
import type { Backend } from '../../shared/backend.js';
import type { Region } from '../../shared/region.js';
import { decodeText } from '../../util/text.js';
import type { Registry } from '../dispatch/registry.js';
import { abilitiesOf, type AbilityOverride } from './abilities.js';
import type { Capability } from './capabilities.js';
import type { Connection } from './connection.js';
import { MAX_PENDING_REQUESTS, RequestQueue } from './request-queue.js';
import { SessionBackend } from './session-backend.js';
import { showingThrough } from './show-through.js';

/** A starting subagent is asked nothing until it has been quiet for this long, */
const START_QUIET_MS = 50;
/** or until this long after its first claim. */
const MAX_START_MS = 2000;

export interface SessionSettings {
  readonly timeoutMs: number;
  readonly overrides: readonly AbilityOverride[];
}

export interface SessionHost {
  readonly settings: SessionSettings;
  readonly faults: RepeatFilter;
  readonly registry: Registry;
  closeSession(session: Session, reason: number): void;
}

/** A region as one session registered it. */
export interface Registration extends Region {
  readonly index: number;
  readonly session: Session;
}

/** What the master holds for one open session (RFC 2741 §7.1.1). */
export class Session {
  readonly objectId: Oid;
  readonly description: string;
  readonly timeoutSeconds: number;
  /** Names the subagent in logs. It leaves out the session ID, so that one that keeps returning is logged once. */
  readonly name: string;
  readonly queue: RequestQueue;
  readonly backend: Backend;
  /** By `regionKey`. */
  readonly registrations = new Map<string, Registration>();
  /** By context and ID. */
  readonly capabilities = new Map<string, Capability>();
  /** Few subagents do, and the others' requests need no second look. */
  reachesIntoBuiltIn = false;
  private startEndsAt: number | undefined;

  constructor(
    host: SessionHost,
    readonly connection: Connection,
    readonly id: number,
    private readonly bigEndian: boolean,
    open: OpenPdu,
  ) {
    this.objectId = open.id;
    this.description = descriptionOf(open);
    this.timeoutSeconds = open.timeoutSeconds;
    this.name = `subagent ${JSON.stringify(this.description)}`;
    const label = `${this.name} (session ${id})`;
    const abilities = abilitiesOf(this.description, host.settings.overrides);
    this.queue = new RequestQueue(
      {
        transmit: (transactionId, packetId, pdu) =>
          connection.channel.send({ bigEndian, sessionId: id, transactionId, packetId }, pdu),
        timedOut: (timeoutMs, isUnresponsive) => {
          host.faults.warn(`${label} did not answer within ${timeoutMs / 1000} s`, `${label} timeout`);
          if (isUnresponsive) host.closeSession(this, CloseReason.timeouts);
        },
        overflowed: () => host.faults.warn(`${label} has ${MAX_PENDING_REQUESTS} requests pending; more are refused`),
      },
      abilities.pipeline,
    );
    // libnetsnmp asks for 1 s whatever its program needs, so a session can only lengthen the wait.
    const timeoutMs = (): number => Math.max(open.timeoutSeconds * 1000, host.settings.timeoutMs);
    const { remote } = connection;
    const isBuiltIn = remote.transport === 'private' && remote.rankOf !== undefined;
    const backend = new SessionBackend(label, timeoutMs, abilities, this.queue, isBuiltIn);
    this.backend =
      remote.transport === 'private' ? backend : showingThrough(backend, host.registry, () => this.reachesIntoBuiltIn);
    if (abilities.servesAtOnce) this.startEndsAt = 0;
  }

  /** libnetsnmp serves requests while it waits for the answer to a claim, when its program may not be ready for them. */
  noteClaim(): void {
    const now = performance.now();
    const leftMs = (this.startEndsAt ??= now + MAX_START_MS) - now;
    if (leftMs > 0) this.queue.hold(Math.min(START_QUIET_MS, leftMs));
  }

  sendClose(reason: number): void {
    const envelope = { bigEndian: this.bigEndian, sessionId: this.id, transactionId: 0, packetId: 0 };
    this.connection.channel.send(envelope, { type: AgentxType.Close, reason });
  }
}

function descriptionOf({ description }: OpenPdu): string {
  const text = Buffer.from(decodeText(description.subarray(0, 4 * MAX_DESCRIPTION_BYTES)));
  // The streaming mode drops a character that the cut has split.
  return new TextDecoder().decode(text.subarray(0, MAX_DESCRIPTION_BYTES), { stream: true });
}

/** The fields that an Unregister must repeat (RFC 2741 §7.1.5). */
export function regionKey({ subtree, rangeSubid, upperBound, priority, context }: RegionSpec): string {
  return `${subtree.join('.')} ${rangeSubid} ${upperBound} ${priority} ${context}`;
}
