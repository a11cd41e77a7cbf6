import type { Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import type { Value, Varbind } from '../../../protocol/value.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import { type BackendRequest, RequestError, type Search } from '../../shared/backend.js';
import type { Access, Awaitable, Syntax } from '../../shared/objects/definitions.js';
import { isSetError } from '../../shared/objects/set-error.js';
import { toWire } from '../../shared/objects/to-wire.js';
import { errorMessage } from '../../util/errors.js';
import { andThen, type MaybeAsync, settle } from '../../util/maybe-async.js';
import type { SetHandlers } from '../agent.js';
import type { NodeLease } from './node-lease.js';

/** A scalar, table or raw subtree: everything below one OID. */
export interface TreeNode {
  readonly root: Oid;
  /** Names it in logs. */
  readonly label: string;
  get(name: Oid, request: BackendRequest): MaybeAsync<Value>;
  /** Adds its names within the search to `found`, until that holds `search.count`. */
  next(search: Search, found: Varbind[], request: BackendRequest): MaybeAsync<void>;
  /** Its cells from the start of the search on, if they will not change: `search.count`, or `ahead` if that is more. */
  lease?(search: Search, ahead: number, request: BackendRequest): MaybeAsync<NodeLease | undefined>;
  /** For a node that gives no lease by itself: how long the master may reuse what a search has just found in it. */
  readonly reuseMs?: number;
  /** Refuses by throwing a RequestError. */
  test(assignments: readonly Assignment[], request: BackendRequest): Promise<Step[]>;
}

export interface Assignment extends Varbind {
  /** Among the varbinds of the Set. */
  readonly position: number;
}

/** One tested change: to a scalar, or to a row. */
export interface Step {
  readonly position: number;
  readonly label: string;
  commit(): Awaitable<unknown>;
  undo(): Awaitable<unknown>;
  done(): Awaitable<unknown>;
  /** Runs after all commits of a Set, and after all undos. Steps that share it have it run once. */
  readonly save?: () => Promise<void>;
}

/** The step that runs a plugin's handlers. Without an `undo` of its own, it sets the change that `inverse` gives. */
export function handlerStep<Change>(
  handlers: SetHandlers<Change>,
  change: Change,
  inverse: () => Change | undefined,
  { position, label }: Pick<Step, 'position' | 'label'>,
): Step {
  const restore = (): Awaitable<unknown> => {
    if (!handlers.set) return undefined;
    const previous = inverse();
    if (previous === undefined) throw new Error('it had no value to go back to; give it an undo handler');
    return handlers.set(previous);
  };
  return {
    position,
    label,
    commit: () => handlers.set?.(change),
    undo: () => (handlers.undo ? handlers.undo(change) : restore()),
    done: () => handlers.done?.(change),
  };
}

/** Runs a check, and blames a SetError from it on one varbind. */
export async function blaming<T>(positionOf: (column?: string) => number, check: () => Awaitable<T>): Promise<T> {
  try {
    return await check();
  } catch (error) {
    throw isSetError(error) ? new RequestError(ErrorStatus[error.code], positionOf(error.column)) : error;
  }
}

/** Checks the varbinds in order, and stops at the first that is refused. */
export async function checkEach<T>(
  assignments: readonly Assignment[],
  check: (assignment: Assignment) => Awaitable<T>,
): Promise<T[]> {
  const results: T[] = [];
  for (const assignment of assignments)
    results.push(
      await blaming(
        () => assignment.position,
        () => check(assignment),
      ),
    );
  return results;
}

export function isWritable(access: Access | undefined): boolean {
  return access === 'read-write' || access === 'read-create';
}

/** Undefined for a hole, and for a value that does not fit: that one is logged, and costs only itself. */
export function readCell(
  faults: RepeatFilter,
  label: string,
  syntax: Syntax,
  cell: unknown,
  key: Oid,
): MaybeAsync<Value | undefined> {
  if (typeof cell === 'function')
    return andThen(settle(cell()), (plain) => encodeCell(faults, label, syntax, plain, key));
  return encodeCell(faults, label, syntax, cell, key);
}

export function encodeCell(
  faults: RepeatFilter,
  label: string,
  syntax: Syntax,
  plain: unknown,
  key: Oid,
): Value | undefined {
  if (plain === undefined || plain === null) return undefined;
  try {
    return toWire(syntax, plain);
  } catch (error) {
    faults.warn(`${[label, ...key].join('.')} is left out: ${errorMessage(error)}`, `${label} misfit`);
    return undefined;
  }
}
