import type { Lease } from '../../protocol/agentx/lease.js';
import type { SearchRange } from '../../protocol/agentx/pdu.js';
import type { Oid } from '../../protocol/oid.js';
import { errorStatusName } from '../../protocol/snmp/error-status.js';
import type { Varbind } from '../../protocol/value.js';
import type { MaybeAsync } from '../util/maybe-async.js';

/**
 * Whatever serves OIDs. Dispatch checks every answer, so a backend need not be trusted.
 * A method fails by throwing (or rejecting with) a `RequestError` or `BackendGone`; anything else becomes genErr.
 */
export interface Backend {
  /** Names the backend in logs. */
  readonly label: string;
  /** A region may ask for a longer one. A backend that keeps no time leaves it out. */
  readonly leastTimeoutMs?: number;
  /** It is known to have no name outside its regions, so one search may span the gaps between them. */
  readonly isConfined?: boolean;

  /** One varbind for each name, in order. Absence is a value: noSuchObject or noSuchInstance. */
  get(request: BackendRequest, names: readonly Oid[]): MaybeAsync<readonly Varbind[]>;

  /**
   * One list for each search: its successors in order, at least one entry and at most `count` values.
   * An endOfMibView entry says that the range holds no more. A short list without it only means "ask again".
   */
  next(request: BackendRequest, searches: readonly Search[]): MaybeAsync<readonly (readonly Varbind[])[]>;

  /** As `next`, but it may answer all of the searches with leases. `readAhead` asks for more than their counts. */
  nextOrLease?(
    request: BackendRequest,
    searches: readonly Search[],
    readAhead: boolean,
  ): MaybeAsync<readonly (readonly Varbind[])[] | readonly Lease[]>;

  /** Checks a Set without applying it, and leaves nothing behind if it fails. Sets on one backend never overlap. */
  test(request: BackendRequest, varbinds: readonly Varbind[]): MaybeAsync<PreparedSet>;
}

export interface BackendRequest {
  /** The empty string is the default context. */
  readonly context: string;
  /** The same in every call made for one SNMP request. */
  readonly transactionId: number;
  /** The longest timeout among the regions concerned. */
  readonly timeoutMs: number;
}

export interface Search extends SearchRange {
  readonly count: number;
}

export type { Lease };

export function areLeases(answer: readonly (readonly Varbind[])[] | readonly Lease[]): answer is readonly Lease[] {
  return answer.length > 0 && !Array.isArray(answer[0]);
}

/** Ends in one of three ways: cleanup; commit then cleanup; or commit (even a failed one) then undo. */
export interface PreparedSet {
  commit(): MaybeAsync<void>;
  undo(): MaybeAsync<void>;
  cleanup(): void;
}

/** An SNMP error status, and the position (from 0) of the item that caused it among those handed in. */
export class RequestError extends Error {
  override readonly name = 'RequestError';

  constructor(
    readonly status: number,
    readonly position: number = 0,
  ) {
    super(errorStatusName(status) ?? `error ${status}`);
  }
}

/** The backend has left the registry in mid-request, so a read should be routed again. */
export class BackendGone extends Error {
  override readonly name = 'BackendGone';
}
