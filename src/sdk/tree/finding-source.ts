import type { Oid } from '../../../protocol/oid.js';
import type { BackendRequest } from '../../shared/backend.js';
import type { Awaitable } from '../../shared/objects/definitions.js';
import type { Fields } from '../../shared/objects/row-index.js';
import { andThen, type MaybeAsync, settle } from '../../util/maybe-async.js';
import { SnapshotSource } from './snapshot-source.js';

type Found = MaybeAsync<Fields | undefined>;

/** Rows from a function, with a second function that spares a Get the loading of them all. */
export class FindingSource extends SnapshotSource {
  /** The cells that one request asks of a row come from one call. */
  private readonly found = new WeakMap<BackendRequest, Map<string, Found>>();

  constructor(
    private readonly find: (index: Fields) => Awaitable<Fields | undefined>,
    ...snapshot: ConstructorParameters<typeof SnapshotSource>
  ) {
    super(...snapshot);
  }

  rowFor(request: BackendRequest, key: Oid): Found {
    if (this.isCached(request)) return andThen(this.open(request), (rows) => rows.find(key));
    const rows = this.found.get(request) ?? new Map<string, Found>();
    const name = key.join();
    if (!rows.has(name)) {
      const index = this.shape.index.decode(key);
      this.found.set(request, rows.set(name, index && settle(this.find(index))));
    }
    return rows.get(name);
  }
}
