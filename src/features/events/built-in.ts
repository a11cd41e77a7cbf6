/** The events and objects that snmpd always has, under its names, which `monitor -e` and managers may refer to. */
import * as mib from '../../../mibs/disman-event-mib.js';
import { linkDown, linkUp } from '../../../mibs/if-mib.js';
import { type Event, NEW_EVENT, type Payload } from '../../../subagents/engine/event-mib/entries.js';
import type { Authored } from '../../daemon/queries/authored-rows.js';
import type { ObjectChoice } from './words.js';

export const BUILT_IN_OWNER = '_snmpd';

const KINDS = [
  ['_triggerFire', [mib.mteTriggerFired, mib.mteTriggerRising, mib.mteTriggerFalling], false],
  ['_triggerFail', [mib.mteTriggerFailure], false],
  ['_linkUpDown', [linkDown, linkUp], true],
] as const;

export function payloadOf(owner: string, name: string, objects: readonly ObjectChoice[]): Authored<Payload>[] {
  return objects.map(({ oid, isWildcard }, at) => ({
    mteOwner: owner,
    mteObjectsName: name,
    mteObjectsIndex: at + 1,
    mteObjectsID: oid,
    mteObjectsIDWildcard: isWildcard,
    authors: [],
  }));
}

export const BUILT_IN_OBJECTS = KINDS.flatMap(([name, [{ objects }], isWildcard]) =>
  payloadOf(
    BUILT_IN_OWNER,
    name,
    Object.values<{ oid: string }>(objects).map(({ oid }) => ({ oid, isWildcard })),
  ),
);

export const BUILT_IN_EVENTS = KINDS.flatMap(([objects, notifications]) =>
  notifications.map(({ name, oid }): Authored<Event> => ({
    ...NEW_EVENT,
    mteOwner: BUILT_IN_OWNER,
    mteEventName: `_${name}`,
    mteEventActions: ['notification'],
    mteEventEnabled: true,
    mteEventNotification: oid,
    mteEventNotificationObjectsOwner: BUILT_IN_OWNER,
    mteEventNotificationObjects: objects,
    authors: [],
  })),
);
