import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { isException, Type, type Varbind } from '../../../protocol/value.js';
import { type Backend, BackendGone, type PreparedSet, RequestError } from '../../shared/backend.js';
import type { MaybeAsync } from '../../util/maybe-async.js';
import { type Batch, Batches, type Operation, toRequestError } from './operation.js';

const MAX_WAITING_PER_BACKEND = 256;

/** For a Set that is part of a larger one: asked after the test and after the commit. On false it is taken back. */
export type Consent = () => Promise<boolean>;

interface Turn {
  readonly finished: Promise<unknown>;
  waiting: number;
}

/** Runs Sets atomically across backends, and one at a time on each (RFC 2741 §7.2.4). */
export class SetCoordinator {
  private readonly turns = new Map<Backend, Turn>();

  async run(operation: Operation, varbinds: readonly Varbind[], consent?: Consent): Promise<void> {
    // A Set takes all of its backends at once or waits holding none, so two Sets cannot deadlock.
    let batches = route(operation, varbinds);
    for (
      let busy;
      (busy = batches.find(({ backend }) => this.turns.has(backend)));
      batches = route(operation, varbinds)
    ) {
      const turn = this.turns.get(busy.backend)!;
      if (++turn.waiting > MAX_WAITING_PER_BACKEND)
        throw new RequestError(ErrorStatus.resourceUnavailable, busy.positions[0]);
      await turn.finished;
    }
    const transaction = transact(operation, batches, consent).finally(() => {
      for (const { backend } of batches) {
        this.turns.delete(backend);
        operation.registry.leases.end(backend);
      }
    });
    const finished = transaction.catch(() => undefined);
    for (const { backend } of batches) this.turns.set(backend, { finished, waiting: 0 });
    return transaction;
  }
}

/** Checks the whole request before any backend hears of it (RFC 3416 §4.2.5, RFC 2741 §7.2.1.4). */
function route(operation: Operation, varbinds: readonly Varbind[]): Batch<Varbind>[] {
  const { registry, scope } = operation;
  const batches = new Batches<Varbind>(operation);
  varbinds.forEach((varbind, position) => {
    const { name, value } = varbind;
    if (!scope.view.includes(name)) throw new RequestError(ErrorStatus.noAccess, position);
    const region = registry.owner(scope.context, name);
    if (!region) throw new RequestError(ErrorStatus.notWritable, position);
    if (isException(value)) throw new RequestError(ErrorStatus.wrongType, position);
    if (value.type === Type.IpAddress && value.data.length !== 4)
      throw new RequestError(ErrorStatus.wrongLength, position);
    batches.add(region.backend, region.timeoutSeconds, varbind, position);
  });
  return batches.map((batch) => batch);
}

/** RFC 2741 §7.2.5.4 to §7.2.5.6 */
async function transact(operation: Operation, batches: readonly Batch<Varbind>[], consent?: Consent): Promise<void> {
  const prepared = new Map<Batch<Varbind>, PreparedSet>();

  /** Runs one phase on every backend together, and gives its errors in the order of the request. */
  const phase = async (
    statusIfGone: number,
    step: (batch: Batch<Varbind>) => MaybeAsync<unknown>,
  ): Promise<RequestError[]> => {
    const errors: RequestError[] = [];
    const settle = async (batch: Batch<Varbind>): Promise<void> => {
      try {
        await step(batch);
      } catch (error) {
        errors.push(
          toRequestError(operation, batch, error instanceof BackendGone ? new RequestError(statusIfGone) : error),
        );
      }
    };
    await Promise.all(batches.map(settle));
    return errors.sort((a, b) => a.position - b.position);
  };

  const [refusal] = await phase(ErrorStatus.genErr, async (batch) =>
    prepared.set(batch, await batch.backend.test(batch.request, batch.items)),
  );
  const commits = !refusal && (!consent || (await consent()));
  const [failure] = commits ? await phase(ErrorStatus.commitFailed, (batch) => prepared.get(batch)!.commit()) : [];
  if (failure || (commits && consent && !(await consent()))) {
    const errors = await phase(ErrorStatus.undoFailed, (batch) => prepared.get(batch)!.undo());
    const error = errors.find(({ status }) => status === ErrorStatus.undoFailed) ?? errors[0] ?? failure;
    if (error) throw error;
    return;
  }
  for (const change of prepared.values()) change.cleanup();
  if (refusal) throw refusal;
}
