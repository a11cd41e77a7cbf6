import type { Oid } from '../../../protocol/oid.js';
import type { Varbind } from '../../../protocol/value.js';
import type { Logger } from '../../log/logger.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import { andThen, type MaybeAsync, repeat } from '../../util/maybe-async.js';
import { Bulk, type BulkRequest } from './bulk.js';
import { Cursor } from './cursor.js';
import { get } from './get.js';
import { continueLastWalk } from './lease-reading.js';
import type { Operation, Scope } from './operation.js';
import type { Registry } from './registry.js';
import { type Consent, SetCoordinator } from './set.js';
import { Walk } from './walk.js';

/** The four SNMP operations over whatever is registered. Each fails with a `RequestError`. */
export class Dispatcher {
  private readonly faults: RepeatFilter;
  private readonly sets = new SetCoordinator();
  private readonly setScopes = new Map<number, Scope>();
  private lastTransactionId = 0;

  constructor(
    readonly registry: Registry,
    log: Logger,
  ) {
    this.faults = new RepeatFilter(log);
  }

  get(scope: Scope, names: readonly Oid[]): MaybeAsync<Varbind[]> {
    return get(this.begin(scope), names);
  }

  getNext(scope: Scope, names: readonly Oid[]): MaybeAsync<Varbind[]> {
    const found = continueLastWalk(this.registry, scope, names, 1, Infinity);
    if (found) return found;
    const cursors = names.map((name, position) => new Cursor(position, name, names.length));
    const walk = new Walk(this.begin(scope), cursors);
    return andThen(
      repeat(() => walk.step()),
      () => cursors.map((cursor) => cursor.successor(0)!),
    );
  }

  getBulk(scope: Scope, request: BulkRequest): MaybeAsync<Varbind[]> {
    const { names, nonRepeaters, maxRepetitions, room } = request;
    const found = nonRepeaters === 0 && continueLastWalk(this.registry, scope, names, maxRepetitions, room);
    return found || new Bulk(this.begin(scope), request).run();
  }

  set(scope: Scope, varbinds: readonly Varbind[], consent?: Consent): Promise<void> {
    const operation = this.begin(scope);
    this.setScopes.set(operation.transactionId, scope);
    return this.sets.run(operation, varbinds, consent).finally(() => this.setScopes.delete(operation.transactionId));
  }

  /** Of a Set in progress. */
  settersOf(transactionId: number): NonNullable<Scope['setters']> {
    return this.setScopes.get(transactionId)?.setters ?? [];
  }

  private begin(scope: Scope): Operation {
    this.lastTransactionId = (this.lastTransactionId + 1) >>> 0;
    return { registry: this.registry, faults: this.faults, scope, transactionId: this.lastTransactionId };
  }
}
