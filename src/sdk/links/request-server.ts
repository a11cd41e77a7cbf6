import { leaseVarbind } from '../../../protocol/agentx/lease.js';
import {
  AgentxError,
  type AgentxPdu,
  AgentxType,
  Flag,
  type GetBulkPdu,
  type Outcome,
  type SearchRange,
} from '../../../protocol/agentx/pdu.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { END_OF_MIB_VIEW, Type, type Varbind } from '../../../protocol/value.js';
import { areLeases, type Backend, type BackendRequest, type PreparedSet, RequestError } from '../../shared/backend.js';
import { andThen, attempt, type MaybeAsync } from '../../util/maybe-async.js';

const MAX_BULK_VALUES = 4096;
/** More than this cannot reach a manager in one message. */
const MAX_BULK_OCTETS = 65_535;
/** Each range gets a lease of its own, and together they must fit a frame. */
const MAX_LEASED_OCTETS = 1024 * 1024;

interface Transaction {
  readonly id: number;
  readonly change: PreparedSet;
  isCommitted: boolean;
}

/** The subagent's side of Get, GetNext, GetBulk and the phases of a Set (RFC 2741 §7.2.3 and §7.2.4). */
export class RequestServer {
  private transaction: Transaction | undefined;
  /** A master that has timed out sends the next phase while the last still runs. */
  private lastPhase: Promise<unknown> = Promise.resolve();

  constructor(private readonly tree: Backend) {}

  /** Undefined for a PDU that has no response. */
  serve(transactionId: number, pdu: AgentxPdu): MaybeAsync<Outcome | undefined> {
    const request = { context: 'context' in pdu ? pdu.context : '', transactionId, timeoutMs: 0 };
    return attempt(
      () => this.perform(request, pdu),
      (error) =>
        error instanceof RequestError
          ? { error: error.status, index: error.position + 1 }
          : { error: ErrorStatus.genErr },
    );
  }

  /** For a lost session (RFC 2741 §7.3.1). */
  abandon(): Promise<void> {
    return this.inTurn(() => this.rollBack());
  }

  private perform(request: BackendRequest, pdu: AgentxPdu): MaybeAsync<Outcome | undefined> {
    switch (pdu.type) {
      case AgentxType.Get:
        return andThen(
          this.tree.get(
            request,
            pdu.ranges.map(({ start }) => start),
          ),
          (varbinds) => ({ varbinds }),
        );
      case AgentxType.GetNext:
        return this.search(
          request,
          pdu,
          pdu.ranges,
          () => 1,
          (lists) => lists.map((list) => list[0]!),
        );
      case AgentxType.GetBulk:
        return this.getBulk(request, pdu);
      case AgentxType.TestSet:
        return this.inTurn(async () => {
          await this.rollBack();
          const change = await this.tree.test(request, pdu.varbinds);
          this.transaction = { id: request.transactionId, change, isCommitted: false };
          return {};
        });
      case AgentxType.CommitSet:
      case AgentxType.UndoSet:
      case AgentxType.CleanupSet:
        return this.inTurn(() => this.advance(request.transactionId, pdu.type));
      default:
        return { error: AgentxError.processingError };
    }
  }

  private search(
    request: BackendRequest,
    { leaseFlags = 0 }: Pick<GetBulkPdu, 'leaseFlags'>,
    ranges: readonly SearchRange[],
    countAt: (position: number) => number,
    arrange: (lists: readonly (readonly Varbind[])[]) => Varbind[],
  ): MaybeAsync<Outcome> {
    const { tree } = this;
    const searches = ranges.map(({ start, include, end }, i) => ({ start, include, end, count: countAt(i) }));
    const answer =
      leaseFlags & Flag.lease && tree.nextOrLease
        ? tree.nextOrLease(request, searches, (leaseFlags & Flag.readAhead) !== 0)
        : tree.next(request, searches);
    return andThen(answer, (given): MaybeAsync<Outcome> => {
      if (!areLeases(given)) return { varbinds: arrange(given) };
      if (given.reduce((octets, { cells }) => octets + cells.length, 0) <= MAX_LEASED_OCTETS)
        return { varbinds: given.map(leaseVarbind), leaseFlags: Flag.lease };
      return andThen(tree.next(request, searches), (lists) => ({ varbinds: arrange(lists) }));
    });
  }

  private getBulk(request: BackendRequest, pdu: GetBulkPdu): MaybeAsync<Outcome> {
    const singles = Math.min(pdu.nonRepeaters, pdu.ranges.length);
    const repetitions = Math.min(pdu.maxRepetitions, Math.ceil(MAX_BULK_VALUES / (pdu.ranges.length - singles)));
    const ranges = repetitions > 0 ? pdu.ranges : pdu.ranges.slice(0, singles);
    return this.search(
      request,
      pdu,
      ranges,
      (i) => (i < singles ? 1 : repetitions),
      (lists) => {
        const varbinds = lists.slice(0, singles).map((list) => list[0]!);
        interleave(lists.slice(singles), repetitions, varbinds);
        return varbinds;
      },
    );
  }

  private async advance(transactionId: number, phase: AgentxPdu['type']): Promise<Outcome | undefined> {
    const transaction = this.transaction?.id === transactionId ? this.transaction : undefined;
    if (phase === AgentxType.CommitSet) {
      if (!transaction || transaction.isCommitted) return { error: ErrorStatus.commitFailed };
      transaction.isCommitted = true;
      await transaction.change.commit();
      return {};
    }
    if (transaction) this.transaction = undefined;
    if (phase === AgentxType.CleanupSet) return void transaction?.change.cleanup();
    await transaction?.change.undo();
    return {};
  }

  private async rollBack(): Promise<void> {
    const { transaction } = this;
    this.transaction = undefined;
    // The tree has logged a failure, and there is no master to tell.
    if (transaction?.isCommitted)
      await attempt(
        () => transaction.change.undo(),
        () => undefined,
      );
    else transaction?.change.cleanup();
  }

  private inTurn<T>(phase: () => Promise<T>): Promise<T> {
    const result = this.lastPhase.then(phase);
    this.lastPhase = result.catch(() => undefined);
    return result;
  }
}

/** Adds whole repetitions (RFC 2741 §7.2.3.3), up to the first that one of the lists was cut short of. */
function interleave(lists: readonly (readonly Varbind[])[], repetitions: number, varbinds: Varbind[]): void {
  const lengths = lists.map((list) => (list.at(-1)!.value.type === Type.EndOfMibView ? Infinity : list.length));
  const count = Math.min(repetitions, ...lengths, Math.max(0, ...lists.map((list) => list.length)));
  for (let i = 0, octets = 0; i < count && octets <= MAX_BULK_OCTETS; i++) {
    for (const list of lists) {
      const varbind = list[i];
      if (!varbind || varbind.value.type === Type.EndOfMibView) {
        varbinds.push({ name: (list.at(-2) ?? list[0]!).name, value: END_OF_MIB_VIEW });
      } else {
        varbinds.push(varbind);
        if (varbind.value.data instanceof Uint8Array) octets += varbind.value.data.length;
      }
    }
  }
}
