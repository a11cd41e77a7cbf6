import { compareOids, type Oid } from '../../../protocol/oid.js';
import { isException, type Varbind } from '../../../protocol/value.js';
import type { Backend, BackendRequest, Search } from '../../shared/backend.js';
import type { Region } from '../../shared/region.js';
import { all, andThen, type MaybeAsync } from '../../util/maybe-async.js';
import type { Registry } from '../dispatch/registry.js';

/**
 * Where a subagent has registered part of a built-in object without asking for a better priority, the built-in values
 * show wherever it has none. FRR's zebra registers the columns of ipCidrRouteTable, and serves no rows in them.
 */
export function showingThrough(subagent: Backend, registry: Registry, mayOverlap: () => boolean): Backend {
  const builtInBelow = (context: string, name: Oid): Region | undefined => {
    const below = registry.builtInAt(context, name);
    return below && (registry.owner(context, name)?.priority ?? 0) >= below.priority ? below : undefined;
  };

  const overlaps = ({ context }: BackendRequest, searches: readonly Search[]): boolean =>
    mayOverlap() && searches.some(({ start }) => builtInBelow(context, start));

  const fillGap = (request: BackendRequest, varbind: Varbind, name: Oid | undefined): MaybeAsync<Varbind> => {
    const below = name && isException(varbind.value) ? builtInBelow(request.context, name) : undefined;
    if (!below) return varbind;
    return andThen(below.backend.get(requestTo(below, request), [name!]), ([own]) => own ?? varbind);
  };

  const addBuiltIn = (
    request: BackendRequest,
    list: readonly Varbind[],
    search: Search | undefined,
  ): MaybeAsync<readonly Varbind[]> => {
    const below = search && list.length > 0 ? builtInBelow(request.context, search.start) : undefined;
    if (!below) return list;
    return andThen(below.backend.next(requestTo(below, request), [search!]), ([own]) => merge(list, own ?? []));
  };

  const backend: Backend = {
    label: subagent.label,
    get leastTimeoutMs() {
      return subagent.leastTimeoutMs;
    },
    get(request, names) {
      const answer = subagent.get(request, names);
      if (!mayOverlap()) return answer;
      return andThen(answer, (varbinds) => all(varbinds.map((varbind, i) => fillGap(request, varbind, names[i]))));
    },
    next(request, searches) {
      const answer = subagent.next(request, searches);
      if (!overlaps(request, searches)) return answer;
      return andThen(answer, (lists) => all(lists.map((list, i) => addBuiltIn(request, list, searches[i]))));
    },
    test: (request, varbinds) => subagent.test(request, varbinds),
  };
  if (subagent.nextOrLease) {
    backend.nextOrLease = (request, searches, readAhead) =>
      overlaps(request, searches)
        ? backend.next(request, searches)
        : subagent.nextOrLease!(request, searches, readAhead);
  }
  return backend;
}

function requestTo({ timeoutSeconds }: Region, request: BackendRequest): BackendRequest {
  return { ...request, timeoutMs: Math.max(request.timeoutMs, timeoutSeconds * 1000) };
}

/** Goes as far as both lists are known. An exception ends a list, and on a shared name the upper one wins. */
function merge(upper: readonly Varbind[], lower: readonly Varbind[]): Varbind[] {
  const merged: Varbind[] = [];
  for (let u = 0, l = 0; u < upper.length && l < lower.length;) {
    const [above, below] = [upper[u]!, lower[l]!];
    if (isException(above.value) && isException(below.value)) return [...merged, below];
    const order = isException(above.value) ? 1 : isException(below.value) ? -1 : compareOids(above.name, below.name);
    merged.push(order <= 0 ? above : below);
    if (order <= 0) u++;
    if (order >= 0) l++;
  }
  return merged;
}
