import * as mib from '../../../mibs/disman-event-mib.js';
import { isEncodable, MAX_ARCS, type Oid, parseOid } from '../../../protocol/oid.js';
import { NO_SUCH_OBJECT, Type, type Value, type Varbind } from '../../../protocol/value.js';
import type { Event, Payload } from '../../../subagents/engine/event-mib/entries.js';
import type { Authored } from '../../daemon/queries/authored-rows.js';
import { describeFailure, type Queries } from '../../daemon/queries/local-queries.js';
import { groupBy } from '../../util/collections.js';
import { forEachInSlices } from '../../util/slices.js';
import type { Firing } from './monitor.js';

const text = (value: string): Value => ({ type: Type.OctetString, data: Buffer.from(value) });

/** These exist only in notifications. mteHotValue has the type of the sampled object, as under snmpd. */
const HOT_OBJECTS = new Map<string, (firing: Firing) => Value>([
  [mib.mteHotTrigger.oid, ({ trigger }) => text(trigger.mteTriggerName)],
  [mib.mteHotTargetName.oid, () => text('')],
  [mib.mteHotContextName.oid, ({ trigger }) => text(trigger.mteTriggerContextName)],
  [mib.mteHotOID.oid, ({ name }) => ({ type: Type.ObjectIdentifier, data: name })],
  [mib.mteHotValue.oid, ({ value }) => value],
  [mib.mteFailedReason.oid, () => ({ type: Type.Integer, data: 0 })],
]);

/** They name their trigger, so they cannot pass for another's. */
const OWN_NOTIFICATIONS: readonly string[] = [
  mib.mteTriggerFired.oid,
  mib.mteTriggerRising.oid,
  mib.mteTriggerFalling.oid,
];

const keyOf = (owner: string, name: string): string => JSON.stringify([owner, name]);

/** What happens when a trigger fires. It has the rights that the authors of every row involved have in common. */
export class Actions {
  private events = new Map<string, Authored<Event>>();
  private lists = new Map<string, Authored<Payload>[]>();
  private isStrict = false;

  constructor(
    private readonly queries: Queries,
    private readonly notify: (notification: Oid, varbinds: readonly Varbind[]) => void,
  ) {}

  /** Takes the active rows. */
  configure(events: readonly Authored<Event>[], objects: readonly Authored<Payload>[], isStrict: boolean): void {
    this.events = new Map(events.map((event) => [keyOf(event.mteOwner, event.mteEventName), event]));
    this.lists = groupBy(
      objects.toSorted((a, b) => a.mteObjectsIndex - b.mteObjectsIndex),
      ({ mteOwner, mteObjectsName }) => keyOf(mteOwner, mteObjectsName),
    );
    this.isStrict = isStrict;
  }

  /** Gives what went wrong, if anything did. */
  async fire(firing: Firing): Promise<string | undefined> {
    const { trigger, cause } = firing;
    const name = trigger[`mteTrigger${cause}Event`];
    const event = this.events.get(keyOf(trigger[`mteTrigger${cause}EventOwner`], name));
    if (!event) return `there is no active event ${JSON.stringify(name)}`;
    if (!event.mteEventEnabled) return undefined;
    try {
      if (event.mteEventActions.includes('notification')) await this.send(event, firing);
      if (event.mteEventActions.includes('set')) await this.set(event, firing);
      return undefined;
    } catch (error) {
      return `the event ${JSON.stringify(name)} failed: ${describeFailure(error)}`;
    }
  }

  private set(event: Authored<Event>, { trigger, instance }: Firing): Promise<void> {
    const asker = { authors: [...trigger.authors, ...event.authors], context: event.mteEventSetContextName };
    const name = complete(event.mteEventSetObject, event.mteEventSetObjectWildcard, instance);
    return this.queries.set(asker, name, event.mteEventSetValue);
  }

  private async send(event: Authored<Event>, firing: Firing): Promise<void> {
    const { trigger, cause } = firing;
    const test = cause === 'Existence' || cause === 'Boolean' ? cause : 'Threshold';
    const list = (owner: string, name: string): Authored<Payload>[] => this.lists.get(keyOf(owner, name)) ?? [];
    const ofEvent = list(event.mteEventNotificationObjectsOwner, event.mteEventNotificationObjects);
    const ofTrigger = [
      ...list(trigger.mteTriggerObjectsOwner, trigger.mteTriggerObjects),
      ...list(trigger[`mteTrigger${test}ObjectsOwner`], trigger[`mteTrigger${test}Objects`]),
    ];
    const objects = this.isStrict ? [...ofTrigger, ...ofEvent] : [...ofEvent, ...ofTrigger];
    const notification = parseOid(event.mteEventNotification);
    const senders = OWN_NOTIFICATIONS.includes(event.mteEventNotification)
      ? []
      : [...trigger.authors, ...event.authors];
    await this.queries.clearNotification(senders, notification);
    const varbinds: Varbind[] = [];
    await forEachInSlices(objects, async (object) => varbinds.push(await this.read(object, event, firing)));
    this.notify(notification, varbinds);
  }

  /** One that cannot be read keeps its place, as under snmpd, since handlers of traps count varbinds. */
  private async read(object: Authored<Payload>, event: Authored<Event>, firing: Firing): Promise<Varbind> {
    const { trigger, instance } = firing;
    const authors = [...trigger.authors, ...event.authors, ...object.authors];
    const asker = { authors, context: trigger.mteTriggerContextName };
    const hotOid = object.mteObjectsID.replace(/\.0$/, '');
    const hot = HOT_OBJECTS.get(hotOid);
    // The sample and its instance were read with the trigger's rights alone.
    if ((hot || object.mteObjectsIDWildcard) && !this.queries.mayRead(asker, firing.name))
      return { name: parseOid(object.mteObjectsID), value: NO_SUCH_OBJECT };
    if (hot) return { name: [...parseOid(hotOid), 0], value: hot(firing) };
    const name = complete(object.mteObjectsID, object.mteObjectsIDWildcard, instance);
    const value = await this.queries.get(asker, name).catch(() => {});
    return { name, value: value ?? NO_SUCH_OBJECT };
  }
}

function complete(oid: string, isWildcard: boolean, instance: Oid): Oid {
  const name = [...parseOid(oid), ...(isWildcard ? instance : [])];
  if (name.length > MAX_ARCS || !isEncodable(name)) throw new Error(`${oid} and the instance make no valid OID`);
  return name;
}
