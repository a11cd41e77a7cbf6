import { compareOids, subtreeEnd } from '../../../protocol/oid.js';
import { type Stem, stemOf } from '../../../protocol/snmp/cells.js';
import type { Value } from '../../../protocol/value.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import type { BackendRequest, Search } from '../../shared/backend.js';
import type { Awaitable, ScalarDefinition } from '../../shared/objects/definitions.js';
import type { Fields } from '../../shared/objects/row-index.js';
import { andThen, type MaybeAsync, settle } from '../../util/maybe-async.js';
import { encodeCell, readCell } from './node.js';
import { finishLease, leaseWriter as writer, type NodeLease } from './node-lease.js';
import { INSTANCE, ScalarNode } from './scalar.js';
import type { Tree } from './tree.js';

/** A fetch may never end, so no request joins one that is older. */
const STUCK_FETCH_MS = 60_000;

export interface GroupHandlers {
  values(): Awaitable<Fields>;
  readonly cacheMs?: number;
}

interface Fetch {
  readonly transactionId: number;
  values: MaybeAsync<Fields>;
  expiry: number;
}

/** Scalars whose values come from one call, which requests that overlap share. */
export class ScalarGroup {
  readonly members: readonly Member[];
  private latest: Fetch | undefined;

  constructor(
    definitions: Readonly<Record<string, ScalarDefinition>>,
    private readonly handlers: GroupHandlers,
    private readonly tree: Tree,
    private readonly faults: RepeatFilter,
  ) {
    if (typeof handlers.values !== 'function') throw new TypeError('scalars need a values function');
    this.members = Object.entries(definitions).map(([key, definition]) => new Member(this, key, definition, faults));
  }

  fetch({ transactionId }: BackendRequest): MaybeAsync<Fields> {
    const { latest } = this;
    if (latest && (latest.transactionId === transactionId || performance.now() < latest.expiry)) return latest.values;
    const fetch: Fetch = {
      transactionId,
      values: settle(this.handlers.values()),
      expiry: performance.now() + STUCK_FETCH_MS,
    };
    const finish = (values: Fields): void => {
      fetch.values = values;
      fetch.expiry = performance.now() + (this.handlers.cacheMs ?? 0);
    };
    this.latest = fetch;
    if (fetch.values instanceof Promise) fetch.values.then(finish, () => (fetch.expiry = 0));
    else finish(fetch.values);
    return fetch.values;
  }

  /** As far as the members follow each other, with plain values. */
  lease(first: Member, { start, include }: Search, request: BackendRequest): MaybeAsync<NodeLease | undefined> {
    return andThen(this.fetch(request), (values) => {
      let last: Member | undefined;
      writer.reset();
      for (const node of this.tree.nodesFrom(request.context, first.root, this.members.length)) {
        if (!(node instanceof Member) || node.group !== this || typeof values[node.key] === 'function') break;
        last = node;
        if (node === first && compareOids([...first.root, ...INSTANCE], start) < (include ? 0 : 1)) continue;
        const value = encodeCell(this.faults, node.label, node.definition, values[node.key], INSTANCE);
        if (value) writer.add((node.stem ??= stemOf(node.root)), INSTANCE, value);
      }
      const lifeMs = this.latest?.values === values ? Math.max(this.latest.expiry - performance.now(), 0) : 0;
      return last && finishLease(subtreeEnd(last.root), lifeMs);
    });
  }
}

class Member extends ScalarNode {
  stem: Stem | undefined;

  constructor(
    readonly group: ScalarGroup,
    readonly key: string,
    definition: ScalarDefinition,
    faults: RepeatFilter,
  ) {
    // With no set handler, a Set is refused.
    super({ name: key, ...definition }, { get: () => undefined }, faults);
  }

  lease(search: Search, _ahead: number, request: BackendRequest): MaybeAsync<NodeLease | undefined> {
    return this.group.lease(this, search, request);
  }

  protected override read(request: BackendRequest): MaybeAsync<Value | undefined> {
    const { faults, label, definition, key } = this;
    return andThen(this.group.fetch(request), (values) => readCell(faults, label, definition, values[key], INSTANCE));
  }
}
