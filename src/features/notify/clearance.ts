import { formatOid, type Oid } from '../../../protocol/oid.js';
import { Version } from '../../../protocol/snmp/message.js';
import { SYS_UP_TIME } from '../../../protocol/snmp/notification.js';
import type { Security } from '../../client/settings.js';
import type { AccessControl } from '../../master/access/access-control.js';
import type { Sender } from '../../master/access/communities.js';
import type { FamilyView } from '../../master/access/family-view.js';
import { type Principal, type Refusal, SecurityModel } from '../../master/access/rules.js';
import type { Address } from '../../transport/address.js';
import { ipVersion } from '../../transport/ip-version.js';
import { plainAddress } from '../../transport/udp-socket.js';
import type { Target } from './targets.js';

/** What a notification discloses. `objects` leaves out sysUpTime.0 and snmpTrapOID.0, which every one has. */
export interface Subject {
  readonly context: string;
  readonly trap: Oid;
  readonly objects: readonly Oid[];
}

const REFUSALS: Readonly<Record<Refusal, string>> = {
  noGroupName: 'its security name is in no group',
  noAccessEntry: 'no access line fits its group, level and context',
  noSuchView: 'it has no notify view',
};

/** RFC 3413 §6. As under snmpd, snmpTrapOID.0 is judged by its value alone. */
export function passesFilter(filter: FamilyView, { trap, objects }: Subject): boolean {
  return filter.includes(trap) && [SYS_UP_TIME, ...objects].every((name) => filter.familyOf(name)?.included !== false);
}

/** How to send to a target that may have the notification, or else why it may not (RFC 3413 §3.3 steps 2 and 3). */
export function clear(access: AccessControl, target: Target, subject: Subject): Security | string {
  // A sink needs no access line, so one that was skipped could only have narrowed it.
  const refusal =
    refusalOf(access, target, subject) ?? (access.intended && refusalOf(access.intended, target, subject));
  return refusal ?? target.security ?? securityOf(access, target, subject.context);
}

function refusalOf(access: AccessControl, target: Target, subject: Subject): string | undefined {
  for (const principal of principalsOf(access, target)) {
    const view = access.viewFor(principal, subject.context, 'notify');
    if (typeof view === 'string') return REFUSALS[view];
    const hidden = [subject.trap, ...subject.objects].find((name) => !view.includes(name));
    if (hidden) return `${formatOid(hidden)} is outside its notify view`;
  }
  return undefined;
}

/**
 * Those whose views bind the target. A sink's line is itself a grant, as under snmpd, and is narrowed only by a notify
 * view that was chosen for its user, its name or its community.
 */
function principalsOf(access: AccessControl, { principal, security, route }: Target): Principal[] {
  if (!security) return [principal];
  const names = security.version === Version.v3 ? [] : access.namesOf(security.community, asSender(route.address));
  return [principal, ...names.map((securityName) => ({ ...principal, securityName }))].filter((each) =>
    access.hasChosenNotifyView(each),
  );
}

/** RFC 3584 §5.2.3 for communities. A user's keys are looked up when its engine is known. */
function securityOf(access: AccessControl, { principal, route }: Target, context: string): Security | string {
  const { securityModel, securityName, securityLevel: level } = principal;
  if (securityModel === SecurityModel.usm) {
    return { version: Version.v3, userName: Buffer.from(securityName), level, credentials: {}, context: '' };
  }
  if (securityModel > SecurityModel.usm) return 'its parameters are for TLS, which only a trapsess line can have';
  // Whoever makes the target learns the community, so a line that is meant for polling must not be enough.
  if (!access.hasChosenNotifyView(principal)) return 'no line names a notify view for its security name';
  const community = access.communityFor(securityName, context, asSender(route.address));
  if (!community) return 'no community line fits its security name, context and address';
  return { version: securityModel === SecurityModel.v1 ? Version.v1 : Version.v2c, community };
}

/** Undefined for a host name, whose address may change. */
function asSender(address: Address): Sender | undefined {
  if (address.transport === 'unix') return { transport: 'unix', address: address.path };
  return ipVersion(address.host) ? { transport: address.transport, address: plainAddress(address.host) } : undefined;
}
