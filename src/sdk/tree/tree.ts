import { compareOids, isWithin, minOid, type Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { END_OF_MIB_VIEW, NO_SUCH_OBJECT, type Varbind } from '../../../protocol/value.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import {
  type Backend,
  type BackendRequest,
  type Lease,
  type PreparedSet,
  RequestError,
  type Search,
} from '../../shared/backend.js';
import { groupBy, obtain } from '../../util/collections.js';
import { finishWithin } from '../../util/deadline.js';
import { errorStack } from '../../util/errors.js';
import { all, andThen, attempt, type MaybeAsync, repeat } from '../../util/maybe-async.js';
import { SortedMap } from '../../util/sorted-map.js';
import { aged, joinLeases, leaseOfAnswer, type NodeLease } from './node-lease.js';
import type { Step, TreeNode } from './node.js';
import { prepareSet, SET_HANDLER_LIMIT_MS } from './prepared-set.js';

/** A bulk search over slow getters ends early with what it has, well before the master's timeout. */
const BULK_PATIENCE_MS = 100;
const READ_AHEAD_CELLS = 1024;

/** Everything that one subagent serves. It is the Backend itself when inline, and sits behind AgentX otherwise. */
export class Tree implements Backend {
  readonly isConfined = true;
  /** For the engine's own tables: stores all that the set handlers of one Set have staged, in one write. */
  persist: (() => Promise<void>) | undefined;
  /** Whether a lease with cells goes on into the next node. A plugin's code there might block, or be run in vain. */
  readsOn = true;
  private readonly contexts = new Map<string, SortedMap<Oid, TreeNode>>();

  constructor(
    readonly label: string,
    private readonly faults: RepeatFilter,
  ) {}

  add(context: string, node: TreeNode): void {
    const nodes = obtain(this.contexts, context, () => new SortedMap<Oid, TreeNode>(compareOids));
    const following = nodes.ceiling(node.root)?.value;
    const clash =
      this.nodeAt(context, node.root) ?? (following && isWithin(following.root, node.root) ? following : undefined);
    if (clash) throw new Error(`${node.label} overlaps ${clash.label}, which this subagent already serves`);
    nodes.set(node.root, node);
  }

  remove(context: string, node: TreeNode): void {
    const nodes = this.contexts.get(context);
    nodes?.delete(node.root);
    if (nodes?.size === 0) this.contexts.delete(context);
  }

  nodesFrom(context: string, root: Oid, count: number): TreeNode[] {
    return (this.contexts.get(context)?.slice(root, true, count) ?? []).map(({ value }) => value);
  }

  get(request: BackendRequest, names: readonly Oid[]): MaybeAsync<readonly Varbind[]> {
    return all(
      names.map((name, position) => {
        const node = this.nodeAt(request.context, name);
        if (!node) return { name, value: NO_SUCH_OBJECT };
        return attempt(
          () => andThen(node.get(name, request), (value) => ({ name, value })),
          (error) => Promise.reject(this.failure(`reading ${node.label}`, error, ErrorStatus.genErr, position)),
        );
      }),
    );
  }

  next(request: BackendRequest, searches: readonly Search[]): MaybeAsync<readonly (readonly Varbind[])[]> {
    return all(searches.map((search, position) => this.search(request, search, position)));
  }

  nextOrLease(
    request: BackendRequest,
    searches: readonly Search[],
    readAhead: boolean,
  ): MaybeAsync<readonly (readonly Varbind[])[] | readonly Lease[]> {
    const nodes = searches.map(({ start }) => this.nodeAt(request.context, start));
    if (!nodes.every((node) => node?.lease || (searches.length === 1 && node?.reuseMs)))
      return this.next(request, searches);
    const ahead = readAhead ? Math.floor(READ_AHEAD_CELLS / searches.length) : 0;
    const leases = searches.map((search, position) =>
      attempt(
        () => this.leaseFrom(nodes[position]!, search, ahead, request),
        (error) =>
          Promise.reject(this.failure(`reading ${nodes[position]!.label}`, error, ErrorStatus.genErr, position)),
      ),
    );
    return andThen(all(leases), (given): ReturnType<Tree['nextOrLease']> =>
      given.every((lease) => lease !== undefined) ? given : this.next(request, searches),
    );
  }

  async test(request: BackendRequest, varbinds: readonly Varbind[]): Promise<PreparedSet> {
    const assignments = varbinds.map((varbind, position) => ({ ...varbind, position }));
    const steps: Step[] = [];
    for (const [node, own] of groupBy(assignments, ({ name }) => this.nodeAt(request.context, name))) {
      const { position } = own[0]!;
      if (!node) throw new RequestError(ErrorStatus.notWritable, position);
      try {
        steps.push(...(await finishWithin(SET_HANDLER_LIMIT_MS, node.test(own, request))));
      } catch (error) {
        throw error instanceof RequestError
          ? error
          : this.failure(`testing ${node.label}`, error, ErrorStatus.genErr, position);
      }
    }
    return prepareSet(
      steps.sort((a, b) => a.position - b.position),
      this,
    );
  }

  /** A lease with fewer cells than were asked for goes on into the next node, which saves the master a request. */
  private leaseFrom(
    node: TreeNode,
    search: Search,
    ahead: number,
    request: BackendRequest,
  ): MaybeAsync<NodeLease | undefined> {
    const { start, include, end, count } = search;
    const own = node.lease
      ? node.lease({ start, include, end, count }, ahead, request)
      : this.reusableAnswer(request, search, node);
    return andThen(own, (lease) => {
      if (!lease || lease.count >= count || compareOids(lease.end, end) >= 0) return lease;
      const next = this.nodeFrom(request.context, lease.end);
      if (!next || compareOids(next.root, end) >= 0) return { ...lease, end };
      const isEmpty = lease.count === 0;
      const goesOn = this.readsOn ? next.lease || (isEmpty && next.reuseMs) : isEmpty && node.lease && next.lease;
      if (!goesOn || compareOids(next.root, lease.end) < 0) return lease;
      const takenAt = performance.now();
      // If that one fails, the next request starts there and gets the error.
      const rest = attempt(
        () => this.leaseFrom(next, { start: next.root, include: true, end, count: count - lease.count }, 0, request),
        () => undefined,
      );
      // Cells that are at hand wait for no others. The master asks again, and then shares the load that has begun.
      if (rest instanceof Promise && !isEmpty) return lease;
      return andThen(rest, (more) => joinLeases(aged(lease, performance.now() - takenAt), more));
    });
  }

  /** It goes as far as the nodes let their answers be reused. */
  private reusableAnswer(request: BackendRequest, search: Search, first: TreeNode): MaybeAsync<NodeLease> {
    const nodes = this.nodesFrom(request.context, first.root, search.count + 1);
    const stop = nodes.findIndex(
      (node, i) => i === search.count || compareOids(node.root, search.end) >= 0 || !node.reuseMs,
    );
    const end = stop > 0 ? minOid(nodes.splice(stop)[0]!.root, search.end) : search.end;
    return andThen(this.search(request, { ...search, end }, 0), (found) =>
      leaseOfAnswer(found, end, Math.min(...nodes.map(({ reuseMs = 0 }) => reuseMs))),
    );
  }

  /** The node that holds the name, or else the next. */
  private nodeFrom(context: string, name: Oid): TreeNode | undefined {
    return this.nodeAt(context, name) ?? this.contexts.get(context)?.ceiling(name)?.value;
  }

  private nodeAt(context: string, name: Oid): TreeNode | undefined {
    const node = this.contexts.get(context)?.floor(name)?.value;
    return node && isWithin(name, node.root) ? node : undefined;
  }

  private search(request: BackendRequest, given: Search, position: number): MaybeAsync<Varbind[]> {
    const { start, include, end, count } = given;
    const search = { start, include, end, count };
    const found: Varbind[] = [];
    const nodeAfter = (name: Oid): TreeNode | undefined =>
      this.contexts.get(request.context)?.ceiling(name, false)?.value;
    let node = this.nodeFrom(request.context, start);
    const visitNode = (): MaybeAsync<boolean> => {
      const current = node;
      if (!current || compareOids(current.root, end) >= 0) {
        found.push({ name: start, value: END_OF_MIB_VIEW });
        return false;
      }
      return andThen(current.next(search, found, request), () => {
        if (found.length >= search.count) return false;
        node = nodeAfter(current.root);
        return true;
      });
    };
    const finished = attempt(
      () => repeat(visitNode),
      (error) => {
        const failure = this.failure(`reading ${node?.label}`, error, ErrorStatus.genErr, position);
        // What was found stands. The next request starts at the failing object, and gets the error.
        return found.length > 0 ? undefined : Promise.reject(failure);
      },
    );
    if (!(finished instanceof Promise)) return found;
    if (count === 1) return finished.then(() => found);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        search.count = 1;
        if (found.length > 0) resolve(found.slice());
      }, BULK_PATIENCE_MS);
      finished.then(() => resolve(found), reject).finally(() => clearTimeout(timer));
    });
  }

  /** Logs the error, and gives the one for the manager. */
  failure(action: string, error: unknown, status: number, position: number): RequestError {
    this.faults.error(`${action} failed: ${errorStack(error)}`, action);
    return new RequestError(status, position);
  }
}
