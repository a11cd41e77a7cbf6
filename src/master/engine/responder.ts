import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { type Pdu, PduType, type TrapV1Pdu } from '../../../protocol/snmp/pdu.js';
import { isException, Type, type Varbind } from '../../../protocol/value.js';
import type { Logger } from '../../log/logger.js';
import { RepeatFilter } from '../../log/repeat-filter.js';
import { RequestError } from '../../shared/backend.js';
import { errorMessage } from '../../util/errors.js';
import { andThen, attempt, type MaybeAsync } from '../../util/maybe-async.js';
import type { AccessControl } from '../access/access-control.js';
import { SecurityModel } from '../access/rules.js';
import type { Dispatcher } from '../dispatch/dispatcher.js';
import type { Scope } from '../dispatch/operation.js';
import { Capacity } from './capacity.js';
import type { Counters } from './counters.js';
import { InFlight } from './in-flight.js';
import type { Request } from './request.js';
import { errorResponse, fits, isV1, response, roomFor } from './response.js';
import { guardOwnKeys } from './usm/own-keys.js';

export interface BulkLimits {
  readonly maxRepeats: number;
  readonly maxResponses: number;
}

export function isRequest(
  pdu: Pdu | TrapV1Pdu,
): pdu is Pdu & { type: (typeof PduType)['Get' | 'GetNext' | 'GetBulk' | 'Set'] } {
  const { type } = pdu;
  return type === PduType.Get || type === PduType.GetNext || type === PduType.GetBulk || type === PduType.Set;
}

/** The command responder (RFC 3413 §3.2): access control, dispatch, and a response that fits the message. */
export class Responder {
  bulkLimits: BulkLimits = { maxRepeats: Infinity, maxResponses: Infinity };
  private readonly inFlight = new InFlight();
  private readonly capacity = new Capacity();
  private readonly faults: RepeatFilter;
  private isStopping = false;

  constructor(
    private readonly access: AccessControl,
    private readonly dispatcher: Dispatcher,
    private readonly counters: Counters,
    log: Logger,
  ) {
    this.faults = new RepeatFilter(log);
  }

  /** Counts the context as unknown if it is. */
  servesContext(context: string): boolean {
    const exists = this.dispatcher.registry.hasContext(context);
    if (!exists) this.counters.snmpUnknownContexts++;
    return exists;
  }

  /** For a PDU that `isRequest`. Undefined means that nothing is to be sent. It never throws or rejects. */
  respond(request: Request): MaybeAsync<Pdu | undefined> {
    const { type } = request.pdu;
    if (type === PduType.Get) this.counters.snmpInGetRequests++;
    else if (type === PduType.GetNext) this.counters.snmpInGetNexts++;
    else if (type === PduType.Set) this.counters.snmpInSetRequests++;
    const original = this.inFlight.join(request);
    if (original || this.isStopping) return original;
    const route = this.capacity.isScarce ? this.routeOf(request) : undefined;
    if (route !== undefined && !this.capacity.admits(route)) {
      this.counters.shedRequests++;
      this.faults.warn(`too many requests are in flight; more for ${route || 'unserved names'} are dropped`, route);
      return undefined;
    }
    const result = attempt<Pdu | undefined>(
      () => andThen(this.perform(request), (varbinds) => this.succeed(request, varbinds)),
      (error) => this.fail(request, error),
    );
    if (!(result instanceof Promise)) return result;
    this.capacity.holdUntil(result, request.pdu, route);
    return this.inFlight.track(request, result, type === PduType.Set);
  }

  /** Takes no more requests, and resolves when no Set is half done. */
  stop(): Promise<void> {
    this.isStopping = true;
    return this.inFlight.setsFinished();
  }

  /** Names the backends at which a request starts. */
  private routeOf({ context, pdu }: Request): string {
    const { registry } = this.dispatcher;
    const isSearch = pdu.type === PduType.GetNext || pdu.type === PduType.GetBulk;
    const labels = pdu.varbinds.flatMap(({ name }) => {
      const region = isSearch ? registry.segmentFrom(context, name)?.region : registry.owner(context, name);
      return region?.backend.label ?? [];
    });
    return [...new Set(labels)].sort().join(', ');
  }

  private perform(request: Request): MaybeAsync<readonly Varbind[]> {
    const { pdu, context, principal } = request;
    const view = this.access.viewFor(principal, context, pdu.type === PduType.Set ? 'write' : 'read');
    if (typeof view === 'string') throw new RequestError(ErrorStatus.authorizationError);
    const scope: Scope = { context, view, skipCounter64: isV1(request) };
    if (pdu.type === PduType.Set) {
      if (!fits(request, pdu.varbinds)) throw new RequestError(ErrorStatus.tooBig);
      return this.dispatcher
        .set({ ...scope, view: guardOwnKeys(view, principal), setters: [principal] }, pdu.varbinds)
        .then(() => pdu.varbinds);
    }
    if (pdu.type === PduType.GetBulk) return this.getBulk(request, scope);
    const names = pdu.varbinds.map(({ name }) => name);
    return pdu.type === PduType.Get ? this.dispatcher.get(scope, names) : this.dispatcher.getNext(scope, names);
  }

  private getBulk(request: Request, scope: Scope): MaybeAsync<readonly Varbind[]> {
    const { errorStatus, errorIndex, varbinds } = request.pdu;
    const { maxRepeats, maxResponses } = this.bulkLimits;
    const nonRepeaters = Math.min(Math.max(errorStatus, 0), varbinds.length);
    const repeaters = varbinds.length - nonRepeaters;
    // Cutting to no repetition at all would leave the manager asking for ever.
    const allowed = repeaters === 0 ? 0 : Math.max(1, Math.floor((maxResponses - nonRepeaters) / repeaters));
    const maxRepetitions = Math.min(Math.max(errorIndex, 0), maxRepeats, allowed);
    const names = varbinds.map(({ name }) => name);
    return andThen(
      this.dispatcher.getBulk(scope, { names, nonRepeaters, maxRepetitions, room: roomFor(request) }),
      (found) => {
        // So would an empty answer because the first value is too large.
        if (found.length === 0 && nonRepeaters + maxRepetitions > 0) throw new RequestError(ErrorStatus.tooBig);
        return found;
      },
    );
  }

  private succeed(request: Request, varbinds: readonly Varbind[]): Pdu {
    const { type } = request.pdu;
    // RFC 3584 §4.2.2.1 and §4.2.2.2
    const missing = isV1(request)
      ? varbinds.findIndex(({ value }) => isException(value) || value.type === Type.Counter64)
      : -1;
    if (missing >= 0) throw new RequestError(ErrorStatus.noSuchName, missing);
    if (type !== PduType.GetBulk && !fits(request, varbinds)) throw new RequestError(ErrorStatus.tooBig);
    if (type === PduType.Set) this.counters.snmpInTotalSetVars += varbinds.length;
    else this.counters.snmpInTotalReqVars += countValues(varbinds);
    this.counters.snmpOutGetResponses++;
    return response(request, varbinds);
  }

  private fail(request: Request, error: unknown): Pdu | undefined {
    const { counters } = this;
    if (!(error instanceof RequestError))
      this.faults.error(`a request failed by an internal error: ${errorMessage(error)}`);
    const { status, position } = error instanceof RequestError ? error : new RequestError(ErrorStatus.genErr);
    const isDenial = status === ErrorStatus.authorizationError || status === ErrorStatus.noAccess;
    if (isDenial && request.principal.securityModel <= SecurityModel.v2c) counters.snmpInBadCommunityUses++;
    const pdu = errorResponse(request, status, position);
    if (pdu) counters.snmpOutGetResponses++;
    else counters.snmpSilentDrops++;
    if (pdu?.errorStatus === ErrorStatus.tooBig) counters.snmpOutTooBigs++;
    else if (pdu?.errorStatus === ErrorStatus.noSuchName) counters.snmpOutNoSuchNames++;
    else if (pdu?.errorStatus === ErrorStatus.badValue) counters.snmpOutBadValues++;
    else if (pdu?.errorStatus === ErrorStatus.genErr) counters.snmpOutGenErrs++;
    return pdu;
  }
}

/** It runs for every value of a cold poll, so it makes no calls. */
function countValues(varbinds: readonly Varbind[]): number {
  let count = 0;
  for (let i = 0; i < varbinds.length; i++) if (varbinds[i]!.value.type < Type.NoSuchObject) count++;
  return count;
}
