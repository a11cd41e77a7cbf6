import { type AgentxPdu, AgentxType, type ResponsePdu } from '../../../protocol/agentx/pdu.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { BackendGone, type BackendRequest, RequestError } from '../../shared/backend.js';
import { without } from '../../util/collections.js';

export const MAX_PENDING_REQUESTS = 1024;
/** RFC 2741 §7.2.5.1 */
const MAX_TIMEOUTS_IN_A_ROW = 3;
const MAX_RESTARTED_WAITS = 10;
/** CleanupSet has no response, so a subagent that reads one PDU at a time gets this long to take it alone. */
const CLEANUP_PAUSE_MS = 20;

export interface QueueOwner {
  transmit(transactionId: number, packetId: number, pdu: AgentxPdu): void;
  timedOut(timeoutMs: number, isUnresponsive: boolean): void;
  overflowed(): void;
}

export interface RequestStatistics {
  requests: number;
  /** Responses that carried an error, and requests refused because too many were pending. */
  errors: number;
  timeouts: number;
  /** Over all responses. */
  totalLatencyMs: number;
  maxLatencyMs: number;
  responses: number;
}

interface Pending {
  readonly request: BackendRequest;
  readonly pdu: AgentxPdu;
  readonly resolve: (response: ResponsePdu) => void;
  readonly reject: (error: Error) => void;
  /** When it was queued, then when it was sent, and then when the subagent could turn to it. */
  since: number;
  timer: NodeJS.Timeout | undefined;
  /** How often more its wait may start again. */
  waitsLeft: number;
}

/** Shared, as thousands of requests may fail at once and a stack is dear. */
const GONE = new BackendGone();
const ignore = (): void => {};

/** The master's requests to one session: how many are out at once, and when they time out. Nothing is sent twice. */
export class RequestQueue {
  readonly statistics: RequestStatistics = {
    requests: 0,
    errors: 0,
    timeouts: 0,
    responses: 0,
    totalLatencyMs: 0,
    maxLatencyMs: 0,
  };
  private inFlight = new Map<number, Pending>();
  private readonly waiting: Pending[] = [];
  private lastPacketId = 0;
  private timeoutsInARow = 0;
  private lastCountedTimeoutAt = 0;
  private lastAnswer = { packetId: 0, at: 0 };
  private holdTimer: NodeJS.Timeout | undefined;
  private isSuspended = false;
  private isClosed = false;

  constructor(
    private readonly owner: QueueOwner,
    private readonly isPipelined: boolean,
  ) {}

  ask(request: BackendRequest, pdu: AgentxPdu): Promise<ResponsePdu> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw GONE;
      this.statistics.requests++;
      if (this.inFlight.size + this.waiting.length >= MAX_PENDING_REQUESTS && !isSetPhase(pdu)) {
        this.statistics.errors++;
        this.owner.overflowed();
        throw new RequestError(ErrorStatus.genErr);
      }
      this.enqueue({
        request,
        pdu,
        resolve,
        reject,
        since: performance.now(),
        timer: undefined,
        waitsLeft: MAX_RESTARTED_WAITS,
      });
    });
  }

  cleanUp(request: BackendRequest): void {
    if (this.isSuspended) return;
    const pdu = { type: AgentxType.CleanupSet };
    if (this.isPipelined && this.maySend) this.owner.transmit(request.transactionId, this.nextPacketId(), pdu);
    else this.enqueue({ request, pdu, resolve: ignore, reject: ignore, since: 0, timer: undefined, waitsLeft: 0 });
  }

  /** Keeps new requests back for this long from now. */
  hold(ms: number): void {
    clearTimeout(this.holdTimer);
    // What the subagent sent during a long turn of the loop is read first, and may renew the hold.
    const timer = setTimeout(() => setImmediate(() => this.holdTimer === timer && this.release()), ms);
    this.holdTimer = timer;
  }

  /** A late or unknown response is discarded, but shows that the subagent is at work. */
  receive(transactionId: number, packetId: number, response: ResponsePdu): void {
    const now = performance.now();
    this.timeoutsInARow = 0;
    this.lastAnswer = { packetId, at: now };
    const pending = this.inFlight.get(packetId);
    if (pending?.request.transactionId !== transactionId) return;
    clearTimeout(pending.timer);
    this.inFlight = without(this.inFlight, packetId);
    if (pending.pdu.type !== AgentxType.CleanupSet) this.count(response, now - pending.since);
    pending.resolve(response);
    this.sendWaiting();
  }

  /** From now on nothing is sent and nothing times out: requests wait for `close`. */
  suspend(): void {
    this.isSuspended = true;
    clearTimeout(this.holdTimer);
    for (const { timer } of this.inFlight.values()) clearTimeout(timer);
  }

  /** Follows `suspend`. Each step fails one request. */
  *close(): Generator<void> {
    this.isClosed = true;
    const unanswered = [...this.inFlight.values(), ...this.waiting.splice(0)];
    this.inFlight.clear();
    for (const { reject } of unanswered) yield reject(GONE);
  }

  private count(response: ResponsePdu, latencyMs: number): void {
    const { statistics } = this;
    statistics.responses++;
    if (response.error !== 0) statistics.errors++;
    statistics.totalLatencyMs += latencyMs;
    statistics.maxLatencyMs = Math.max(statistics.maxLatencyMs, latencyMs);
  }

  private get maySend(): boolean {
    return !this.isSuspended && !this.holdTimer && (this.isPipelined || this.inFlight.size === 0);
  }

  private release(): void {
    this.holdTimer = undefined;
    const now = performance.now();
    for (const pending of this.waiting) pending.since = now;
    this.sendWaiting();
  }

  private enqueue(pending: Pending): void {
    if (this.maySend) this.send(pending);
    else this.waiting.push(pending);
  }

  private send(pending: Pending): void {
    const packetId = this.nextPacketId();
    // Sending comes first, so that the subagent works during the bookkeeping.
    this.owner.transmit(pending.request.transactionId, packetId, pending.pdu);
    const waitMs = pending.pdu.type === AgentxType.CleanupSet ? CLEANUP_PAUSE_MS : pending.request.timeoutMs;
    pending.timer = setTimeout(() => this.expire(packetId, pending), waitMs);
    this.inFlight.set(packetId, pending);
  }

  private sendWaiting(): void {
    while (this.waiting.length > 0 && this.maySend) {
      const pending = this.waiting.shift()!;
      const now = performance.now();
      // Its manager has long given up, and working off such reads would keep the subagent behind for ever.
      if (now - pending.since > MAX_TIMEOUTS_IN_A_ROW * pending.request.timeoutMs && !isSetPhase(pending.pdu)) {
        this.statistics.errors++;
        pending.reject(new RequestError(ErrorStatus.genErr));
      } else {
        pending.since = now;
        this.send(pending);
      }
    }
  }

  private expire(packetId: number, pending: Pending): void {
    const { timeoutMs } = pending.request;
    const { lastAnswer } = this;
    const expectsAnswer = pending.pdu.type !== AgentxType.CleanupSet;
    // Most subagents work through their requests in order, so the time spent on earlier ones is not this one's.
    if (expectsAnswer && lastAnswer.packetId < packetId && lastAnswer.at > pending.since && pending.waitsLeft-- > 0) {
      pending.since = lastAnswer.at;
      pending.timer = setTimeout(() => this.expire(packetId, pending), lastAnswer.at + timeoutMs - performance.now());
      return;
    }
    this.inFlight.delete(packetId);
    if (expectsAnswer) {
      this.statistics.timeouts++;
      pending.reject(new RequestError(ErrorStatus.genErr));
      // Requests that waited out one silence together count once.
      if (pending.since >= this.lastCountedTimeoutAt) {
        this.timeoutsInARow++;
        this.lastCountedTimeoutAt = performance.now();
      }
      this.owner.timedOut(timeoutMs, this.timeoutsInARow >= MAX_TIMEOUTS_IN_A_ROW);
    }
    this.sendWaiting();
  }

  private nextPacketId(): number {
    return (this.lastPacketId = (this.lastPacketId % 0x7fff_ffff) + 1);
  }
}

/** A session has one Set at a time, and dropping one of its phases would leave it half done. */
function isSetPhase({ type }: AgentxPdu): boolean {
  return type >= AgentxType.TestSet && type <= AgentxType.CleanupSet;
}
