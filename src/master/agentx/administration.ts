import {
  AgentxError,
  type AgentxPdu,
  AgentxType,
  type Outcome,
  type RegionSpec,
} from '../../../protocol/agentx/pdu.js';
import { isEncodable, type Oid, oidsEqual } from '../../../protocol/oid.js';
import { SNMP_TRAP_OID, SYS_UP_TIME, uptimeVarbind } from '../../../protocol/snmp/notification.js';
import { isException, isWellFormed, Type, type Varbind } from '../../../protocol/value.js';
import type { RepeatFilter } from '../../log/repeat-filter.js';
import { formatRegion, type Region } from '../../shared/region.js';
import { MAX_OVERLAPPING_RANGES } from '../dispatch/region-trie.js';
import type { MasterServices } from './services.js';
import { regionKey, type Registration, type Session } from './session.js';

const MAX_REGISTRATIONS_PER_SESSION = 200_000;
const MAX_REGISTRATIONS = 500_000;
const MAX_CAPABILITIES_PER_SESSION = 1024;
const MAX_CONTEXT_BYTES = 255;

export interface RegistrationListener {
  registered(registration: Registration): void;
  unregistered(registration: Registration): void;
}

/** What an open session may ask of the master (RFC 2741 §7.1.2 to §7.1.11). */
export class Administration {
  private registrationCount = 0;
  private lastRegistrationIndex = 0;

  constructor(
    private readonly services: MasterServices,
    private readonly faults: RepeatFilter,
    private readonly listener: RegistrationListener,
  ) {}

  process(session: Session, pdu: AgentxPdu): Outcome {
    if ('context' in pdu && !isSupportedContext(pdu.context)) return refuse(pdu, AgentxError.unsupportedContext);
    switch (pdu.type) {
      case AgentxType.Ping:
        return {};
      case AgentxType.Register:
        return this.register(session, pdu);
      case AgentxType.Unregister: {
        const registration = session.registrations.get(regionKey(pdu));
        if (registration) this.unregister(registration);
        return registration ? {} : { error: AgentxError.unknownRegistration };
      }
      case AgentxType.IndexAllocate:
        return this.services.indexes.allocate(session, pdu.context, pdu.choice, pdu.varbinds);
      case AgentxType.IndexDeallocate:
        return this.services.indexes.deallocate(session, pdu.context, pdu.varbinds);
      case AgentxType.AddAgentCaps:
        return this.addCapability(session, pdu.context, pdu.id, pdu.description);
      case AgentxType.RemoveAgentCaps:
        return this.removeCapability(session, capabilityKey(pdu.context, pdu.id))
          ? {}
          : { error: AgentxError.unknownAgentCaps };
      case AgentxType.Notify:
        return this.notify(session, pdu.context, pdu.varbinds);
      default:
        this.faults.warn(`${session.name} sent a PDU that only a master may send`);
        return refuse(pdu, AgentxError.processingError);
    }
  }

  /** RFC 2741 §7.1.8 */
  releaseClaims(session: Session): void {
    for (const key of session.capabilities.keys()) this.removeCapability(session, key);
    this.services.indexes.releaseAll(session);
  }

  /** One a step, as there may be very many. Until its turn, each gives way to whoever registers the same. */
  *releaseRegions(session: Session): Generator<void> {
    for (const registration of session.registrations.values()) yield this.unregister(registration);
  }

  private register(session: Session, spec: RegionSpec): Outcome {
    const turnDown = (error: number, why: string): Outcome => {
      this.faults.warn(`${session.name} cannot register ${formatRegion(spec)}: ${why}`);
      return { error };
    };
    const objection = this.objectionTo(session, spec);
    if (objection) return turnDown(AgentxError.requestDenied, objection);
    const { remote } = session.connection;
    const { context, subtree, rangeSubid, upperBound, priority, instance, timeoutSeconds } = spec;
    const registration: Registration = {
      context,
      // A copy has no room to spare, unlike an array that has grown.
      subtree: subtree.slice(),
      rangeSubid,
      upperBound,
      priority,
      instance,
      timeoutSeconds,
      rank: remote.transport === 'private' ? remote.rankOf?.(subtree) : undefined,
      backend: session.backend,
      session,
      index: this.lastRegistrationIndex + 1,
    };
    let refusal = this.services.registry.add(registration);
    while (refusal?.reason === 'duplicate' && isLeftBehind(refusal.owner)) {
      this.unregister(refusal.owner);
      refusal = this.services.registry.add(registration);
    }
    if (refusal?.reason === 'crowded') {
      return turnDown(AgentxError.requestDenied, `${MAX_OVERLAPPING_RANGES} different ranges overlap there already`);
    }
    if (refusal) {
      const why = `${refusal.owner.backend.label} has it at the same priority, ${spec.priority}`;
      return turnDown(AgentxError.duplicateRegistration, why);
    }
    session.reachesIntoBuiltIn ||= rangeSubid > 0 || this.services.registry.builtInAt(context, subtree) !== undefined;
    this.lastRegistrationIndex++;
    this.registrationCount++;
    session.registrations.set(regionKey(spec), registration);
    this.listener.registered(registration);
    return {};
  }

  private objectionTo(session: Session, spec: RegionSpec): string | undefined {
    if (spec.subtree.length === 0) return 'the OID is empty';
    if (this.services.reserved.isReachedBy(spec)) return 'only the master itself serves that MIB';
    if (session.registrations.size >= MAX_REGISTRATIONS_PER_SESSION) {
      return `a session may have ${MAX_REGISTRATIONS_PER_SESSION} registrations`;
    }
    return this.registrationCount >= MAX_REGISTRATIONS
      ? `the master holds ${MAX_REGISTRATIONS} registrations`
      : undefined;
  }

  private unregister(registration: Registration): void {
    this.services.registry.remove(registration);
    this.registrationCount--;
    registration.session.registrations.delete(regionKey(registration));
    this.listener.unregistered(registration);
  }

  /** Adding the same capability again replaces its row. */
  private addCapability(session: Session, context: string, id: Oid, description: Uint8Array): Outcome {
    const key = capabilityKey(context, id);
    this.removeCapability(session, key);
    if (session.capabilities.size >= MAX_CAPABILITIES_PER_SESSION) {
      this.faults.warn(`${session.name} has ${MAX_CAPABILITIES_PER_SESSION} agent capabilities; more are refused`);
      return { error: AgentxError.processingError };
    }
    session.capabilities.set(key, this.services.capabilities.add(context, id, description));
    return {};
  }

  private removeCapability(session: Session, key: string): boolean {
    const capability = session.capabilities.get(key);
    if (capability) this.services.capabilities.remove(capability);
    return session.capabilities.delete(key);
  }

  /** RFC 2741 §7.1.10 */
  private notify(session: Session, context: string, varbinds: readonly Varbind[]): Outcome {
    const hasUptime = varbinds[0] !== undefined && oidsEqual(varbinds[0].name, SYS_UP_TIME);
    const complete = hasUptime ? varbinds : [uptimeVarbind(this.services.uptime()), ...varbinds];
    const position = firstUnfit(complete);
    if (position < 0) {
      this.services.notify(context, complete);
      return { varbinds };
    }
    const index = hasUptime ? position + 1 : position;
    const cause =
      position === 1 ? 'should be snmpTrapOID.0, holding an OID' : 'has a name or value that SNMP cannot carry';
    this.faults.warn(`${session.name} sent a notification that was refused: varbind ${index} ${cause}`);
    return { error: AgentxError.processingError, index, varbinds };
  }
}

/** RFC 2741 §7.1, step 6: a refusal returns the varbinds that it was sent. */
export function refuse(pdu: AgentxPdu, error: number): Outcome {
  return { error, varbinds: 'varbinds' in pdu ? pdu.varbinds : [] };
}

function isLeftBehind(region: Region | Registration): region is Registration {
  return 'session' in region && !region.session.connection.sessionIds.has(region.session.id);
}

/** Contexts are made on demand. A name must be UTF-8, as in SNMPv3; decoding marks other bytes with U+FFFD. */
function isSupportedContext(context: string): boolean {
  return Buffer.byteLength(context) <= MAX_CONTEXT_BYTES && !context.includes('\ufffd');
}

function capabilityKey(context: string, id: Oid): string {
  return `${id.join('.')} ${context}`;
}

/** The position of the first varbind that keeps a notification from being sent, or -1. */
function firstUnfit(varbinds: readonly Varbind[]): number {
  const [uptime, trap] = varbinds;
  if (!trap || !oidsEqual(trap.name, SNMP_TRAP_OID) || trap.value.type !== Type.ObjectIdentifier) return 1;
  if (uptime?.value.type !== Type.TimeTicks) return 0;
  return varbinds.findIndex(({ name, value }) => !isEncodable(name) || isException(value) || !isWellFormed(value));
}
