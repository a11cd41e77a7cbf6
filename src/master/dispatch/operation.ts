import { ErrorStatus, errorStatusName } from '../../../protocol/snmp/error-status.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import { type Backend, type BackendRequest, RequestError } from '../../shared/backend.js';
import { errorMessage } from '../../util/errors.js';
import type { Principal } from '../access/rules.js';
import type { View } from '../access/view.js';
import type { Registry } from './registry.js';

/** What the engine has decided about a request. */
export interface Scope {
  readonly context: string;
  readonly view: View;
  /** SNMPv1 cannot carry it, so a walk steps over it (RFC 3584 §4.2.2.1). */
  readonly skipCounter64?: boolean;
  /** For a Set: on whose behalf it is made. */
  readonly setters?: readonly Principal[];
}

/** One SNMP request on its way through dispatch. */
export interface Operation {
  readonly registry: Registry;
  readonly faults: RepeatFilter;
  readonly scope: Scope;
  readonly transactionId: number;
}

/** The part of a request that goes to one backend in one call. */
export interface Batch<Item> {
  readonly backend: Backend;
  readonly items: Item[];
  /** For each item, its position in the SNMP request. */
  readonly positions: number[];
  request: BackendRequest;
}

/** Groups items by backend. The timeout of a batch is the longest of its regions' (RFC 2741 §7.2.1, rule 4). */
export class Batches<Item> {
  private readonly byBackend = new Map<Backend, Batch<Item>>();

  constructor(private readonly operation: Operation) {}

  add(backend: Backend, timeoutSeconds: number, item: Item, position: number): void {
    const timeoutMs = Math.max(timeoutSeconds * 1000, backend.leastTimeoutMs ?? 0);
    const batch = this.byBackend.get(backend);
    if (batch) {
      batch.items.push(item);
      batch.positions.push(position);
      if (timeoutMs > batch.request.timeoutMs) batch.request = { ...batch.request, timeoutMs };
    } else {
      const { scope, transactionId } = this.operation;
      const request = { context: scope.context, transactionId, timeoutMs };
      this.byBackend.set(backend, { backend, items: [item], positions: [position], request });
    }
  }

  map<T>(each: (batch: Batch<Item>) => T): T[] {
    const results: T[] = [];
    for (const batch of this.byBackend.values()) results.push(each(batch));
    return results;
  }
}

export function reportFault({ faults }: Operation, backend: Backend, fault: string, detail = ''): void {
  faults.warn(`${backend.label} ${fault}${detail && `: ${detail}`}`, `${backend.label} ${fault}`);
}

/** Restates whatever a backend threw as a valid SNMP error at a position of the SNMP request. */
export function toRequestError(operation: Operation, batch: Batch<unknown>, error: unknown): RequestError {
  const first = batch.positions[0]!;
  if (!(error instanceof RequestError)) {
    reportFault(operation, batch.backend, 'failed', errorMessage(error));
    return new RequestError(ErrorStatus.genErr, first);
  }
  const isSnmpError = error.status !== ErrorStatus.noError && errorStatusName(error.status) !== undefined;
  return new RequestError(isSnmpError ? error.status : ErrorStatus.genErr, batch.positions[error.position] ?? first);
}
