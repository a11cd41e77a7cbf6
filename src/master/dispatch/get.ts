import { setImmediate } from 'node:timers/promises';
import { formatOid, type Oid, oidsEqual } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { isWellFormed, NO_SUCH_OBJECT, Type, type Varbind } from '../../../protocol/value.js';
import { BackendGone, RequestError } from '../../shared/backend.js';
import { all, andThen, attempt, type MaybeAsync } from '../../util/maybe-async.js';
import { type Batch, Batches, type Operation, reportFault, toRequestError } from './operation.js';

const NAMES_PER_TURN = 1024;

/** RFC 3416 §4.2.1, RFC 2741 §7.2.1.1 and §7.2.5.2 */
export function get(operation: Operation, names: readonly Oid[]): MaybeAsync<Varbind[]> {
  const results = names.map((name): Varbind => ({ name, value: NO_SUCH_OBJECT }));
  if (names.length > NAMES_PER_TURN) return fillInSlices(operation, results);
  return andThen(fill(operation, results, results.keys()), () => results);
}

async function fillInSlices(operation: Operation, results: Varbind[]): Promise<Varbind[]> {
  for (const positions = [...results.keys()]; positions.length > 0; await setImmediate()) {
    await fill(operation, results, positions.splice(0, NAMES_PER_TURN));
  }
  return results;
}

function fill(operation: Operation, results: Varbind[], positions: Iterable<number>): MaybeAsync<unknown> {
  const { registry, scope } = operation;
  const batches = new Batches<Oid>(operation);
  for (const position of positions) {
    const { name } = results[position]!;
    const region = scope.view.includes(name) ? registry.owner(scope.context, name) : undefined;
    if (!region) continue;
    const leased = registry.leases.get(region.backend, scope.context, name);
    if (leased) results[position] = leased;
    else batches.add(region.backend, region.timeoutSeconds, name, position);
  }
  const ask = (batch: Batch<Oid>): MaybeAsync<unknown> =>
    attempt<unknown>(
      () =>
        andThen(batch.backend.get(batch.request, batch.items), (answer) => accept(operation, batch, answer, results)),
      (error) => {
        if (error instanceof BackendGone) return fill(operation, results, batch.positions);
        throw toRequestError(operation, batch, error);
      },
    );
  return all(batches.map(ask));
}

function accept(operation: Operation, batch: Batch<Oid>, answer: readonly Varbind[], results: Varbind[]): void {
  const { backend, items: names, positions } = batch;
  if (answer.length !== names.length) {
    reportFault(
      operation,
      backend,
      'answered a Get with the wrong number of values',
      `${answer.length} for ${names.length}`,
    );
    throw new RequestError(ErrorStatus.genErr);
  }
  answer.forEach((varbind, i) => {
    const fault = faultIn(varbind, names[i]!);
    if (fault) {
      reportFault(operation, backend, `answered a Get with ${fault}`, formatOid(names[i]!));
      throw new RequestError(ErrorStatus.genErr, i);
    }
    if (varbind.value.type !== Type.EndOfMibView) results[positions[i]!] = varbind;
  });
}

function faultIn({ name, value }: Varbind, asked: Oid): string | undefined {
  if (!oidsEqual(name, asked)) return 'another name';
  return isWellFormed(value) ? undefined : 'a malformed value';
}
