import { type Lease, leaseIn } from '../../../protocol/agentx/lease.js';
import {
  type AgentxPdu,
  AgentxType,
  Flag,
  HEADER_SIZE,
  type ResponsePdu,
  type SearchRange,
} from '../../../protocol/agentx/pdu.js';
import { AFTER_ALL, compareOids, type Oid } from '../../../protocol/oid.js';
import { END_OF_MIB_VIEW, Type, type Varbind } from '../../../protocol/value.js';
import {
  type Backend,
  type BackendRequest,
  type PreparedSet,
  RequestError,
  type Search,
} from '../../shared/backend.js';
import type { Abilities } from './abilities.js';
import { BulkPace } from './bulk-pace.js';
import type { RequestQueue } from './request-queue.js';

/** pyagentx loses any PDU that does not fit one read of this size. */
const SMALL_PDU_BYTES = 1024;
/** The longest that AgentX itself can ask for. */
const MAX_BULK_TIMEOUT_MS = 255_000;

/** An AgentX session as dispatch sees it. It speaks to each subagent within that one's abilities. */
export class SessionBackend implements Backend {
  readonly nextOrLease: Backend['nextOrLease'];
  /** Our SDK needs none, as it ends a slow GetBulk early by itself. */
  private readonly pace: BulkPace | undefined;

  constructor(
    readonly label: string,
    private readonly currentTimeoutMs: () => number,
    private readonly abilities: Abilities,
    private readonly queue: RequestQueue,
    readonly isConfined = false,
  ) {
    this.pace = abilities.exactBulk ? undefined : new BulkPace();
    if (abilities.exactBulk && abilities.bulk && abilities.pipeline) this.nextOrLease = this.askOurSdk;
  }

  get leastTimeoutMs(): number {
    return this.currentTimeoutMs();
  }

  get(request: BackendRequest, names: readonly Oid[]): Promise<readonly Varbind[]> {
    return this.read(
      request,
      AgentxType.Get,
      names.map((start) => ({ start, include: false, end: AFTER_ALL })),
    );
  }

  async next(request: BackendRequest, searches: readonly Search[]): Promise<readonly (readonly Varbind[])[]> {
    const lists = this.suitsBulk(searches) ? await this.readBulk(request, searches) : undefined;
    if (!lists) return (await this.read(request, AgentxType.GetNext, searches)).map((varbind) => [varbind]);
    const unanswered = searches.flatMap((_, i) => (lists[i]!.length === 0 ? [i] : []));
    if (unanswered.length === 0) return lists;
    try {
      const varbinds = await this.read(
        request,
        AgentxType.GetNext,
        unanswered.map((i) => searches[i]!),
      );
      varbinds.forEach((varbind, i) => lists[unanswered[i]!]?.push(varbind));
      return lists;
    } catch (error) {
      throw error instanceof RequestError ? new RequestError(error.status, unanswered[error.position]) : error;
    }
  }

  async test(request: BackendRequest, varbinds: readonly Varbind[]): Promise<PreparedSet> {
    const phase = async (pdu: AgentxPdu): Promise<void> => throwIfError(await this.queue.ask(request, pdu), 0);
    const cleanup = (): void => this.queue.cleanUp(request);
    try {
      await phase({ type: AgentxType.TestSet, context: request.context, varbinds });
    } catch (error) {
      cleanup();
      throw error;
    }
    return {
      commit: () => phase({ type: AgentxType.CommitSet }),
      undo: () => phase({ type: AgentxType.UndoSet }),
      cleanup,
    };
  }

  /** A request that mixes repeaters with others is rare, and goes without leases. */
  private async askOurSdk(
    request: BackendRequest,
    ranges: readonly Search[],
    readAhead: boolean,
  ): Promise<readonly (readonly Varbind[])[] | readonly Lease[]> {
    const { count } = ranges[0]!;
    if (ranges.some((search) => search.count !== count && (count === 1 || search.count === 1)))
      return this.next(request, ranges);
    const { context } = request;
    const leaseFlags = Flag.lease | (readAhead ? Flag.readAhead : 0);
    const maxRepetitions = Math.max(...ranges.map((search) => search.count));
    const response = await this.queue.ask(
      request,
      count === 1
        ? { type: AgentxType.GetNext, context, ranges, leaseFlags }
        : { type: AgentxType.GetBulk, context, nonRepeaters: 0, maxRepetitions, ranges, leaseFlags },
    );
    throwIfError(response, 0);
    if (response.leaseFlags) return response.varbinds.flatMap((varbind) => leaseIn(varbind) ?? []);
    return byRange(response.varbinds, 0, ranges.length);
  }

  /** Asks again for what a short answer left out: some subagents read only the first range of a PDU. */
  private async read(
    request: BackendRequest,
    type: typeof AgentxType.Get | typeof AgentxType.GetNext,
    all: readonly SearchRange[],
  ): Promise<readonly Varbind[]> {
    let varbinds: readonly Varbind[] = [];
    while (varbinds.length < all.length) {
      const rest = varbinds.length === 0 ? all : all.slice(varbinds.length);
      const ranges = this.abilities.pipeline ? rest : fitSmallPdu(request.context, rest);
      const response = await this.queue.ask(request, { type, context: request.context, ranges });
      throwIfError(response, varbinds.length);
      if (response.varbinds.length === 0) break;
      varbinds = varbinds.length === 0 ? response.varbinds : varbinds.concat(response.varbinds);
    }
    return varbinds;
  }

  /** libnetsnmp follows an included start with a false endOfMibView, so such a search begins by GetNext. */
  private suitsBulk(searches: readonly Search[]): boolean {
    const { bulk, exactBulk } = this.abilities;
    return bulk && searches.some(({ count }) => count > 1) && (exactBulk || !searches.some(({ include }) => include));
  }

  /** Gives only what can be believed. A list left empty, as after an error, is for GetNext to settle. */
  private async readBulk(request: BackendRequest, searches: readonly Search[]): Promise<Varbind[][]> {
    const { context } = request;
    const singles = searches.filter(({ count }) => count === 1);
    const ranges = [...singles, ...searches.filter(({ count }) => count > 1)];
    const lists = new Map(searches.map((search): [Search, Varbind[]] => [search, []]));
    if (!this.abilities.pipeline && fitSmallPdu(context, ranges).length < ranges.length) return [...lists.values()];
    const repeaters = ranges.length - singles.length;
    const starts = ranges.slice(singles.length).map(({ start }) => start);
    const maxRepetitions = Math.min(
      Math.max(...searches.map(({ count }) => count)),
      this.pace?.repetitionsFrom(starts) ?? Infinity,
    );
    const pdu = { type: AgentxType.GetBulk, context, nonRepeaters: singles.length, maxRepetitions, ranges };
    const askedAt = performance.now();
    const { error, varbinds } = await this.queue.ask(this.pace ? lengthened(request, maxRepetitions) : request, pdu);
    if (error !== 0) return [...lists.values()];
    const answers = byRange(varbinds.slice(0, singles.length + repeaters * maxRepetitions), singles.length, repeaters);
    this.pace?.learn(starts, answers.slice(singles.length), performance.now() - askedAt);
    ranges.forEach((search, i) => {
      const list = lists.get(search)!;
      for (const varbind of answers[i]!)
        if (list.length >= search.count || !this.takeFromBulk(search, varbind, list)) break;
    });
    return [...lists.values()];
  }

  /** Returns whether the search goes on. */
  private takeFromBulk({ end }: Search, varbind: Varbind, list: Varbind[]): boolean {
    const { exactBulk } = this.abilities;
    if (varbind.value.type === Type.EndOfMibView) {
      if (exactBulk) list.push(varbind);
      return false;
    }
    const overshoots = !exactBulk && compareOids(varbind.name, end) >= 0;
    list.push(overshoots ? { name: end, value: END_OF_MIB_VIEW } : varbind);
    return !overshoots;
  }
}

/** RFC 2741 §7.2.3.3 */
function byRange(varbinds: readonly Varbind[], singles: number, repeaters: number): (readonly Varbind[])[] {
  if (singles + repeaters === 1) return [varbinds];
  const lists = Array.from({ length: singles + repeaters }, (): Varbind[] => []);
  varbinds.forEach((varbind, i) => lists[i < singles ? i : singles + ((i - singles) % repeaters)]!.push(varbind));
  return lists;
}

/** A timeout is chosen with one GetNext in mind, so each repetition gets its own. */
function lengthened(request: BackendRequest, repetitions: number): BackendRequest {
  const { timeoutMs } = request;
  return { ...request, timeoutMs: Math.max(timeoutMs, Math.min(timeoutMs * repetitions, MAX_BULK_TIMEOUT_MS)) };
}

function throwIfError({ error, index }: ResponsePdu, offset: number): void {
  if (error !== 0) throw new RequestError(error, offset + Math.max(index - 1, 0));
}

/** The leading ranges that fit a small PDU, and at least one. */
function fitSmallPdu(context: string, ranges: readonly SearchRange[]): readonly SearchRange[] {
  let size = HEADER_SIZE + 12 + Buffer.byteLength(context);
  const tooMany = ranges.findIndex(({ start, end }) => (size += 8 + 4 * (start.length + end.length)) > SMALL_PDU_BYTES);
  return tooMany < 0 ? ranges : ranges.slice(0, Math.max(tooMany, 1));
}
