/** Turns the lines into the entries that snmpd makes of them. */
import { sysUpTimeInstance } from '../../../mibs/disman-event-mib.js';
import {
  type Event,
  NEW_EVENT,
  NEW_TRIGGER,
  type Payload,
  type Trigger,
} from '../../../subagents/engine/event-mib/entries.js';
import type { Report } from '../../config/section.js';
import type { Authored } from '../../daemon/queries/authored-rows.js';
import { configuredAuthor, NO_QUERY_USER } from '../../daemon/queries/authors.js';
import { isModuleOn } from '../../daemon/settings/modules.js';
import { formatPlace } from '../../util/origin.js';
import { BUILT_IN_EVENTS, BUILT_IN_OBJECTS, BUILT_IN_OWNER, payloadOf } from './built-in.js';
import type { Config } from './config.js';
import type { NotificationLine, SetLine } from './lines.js';
import type { MonitorLine } from './monitor-line.js';

export interface Entries {
  readonly triggers: readonly Authored<Trigger>[];
  readonly objects: readonly Authored<Payload>[];
  readonly events: readonly Authored<Event>[];
}

const OWNER = 'snmpd.conf';
const LIST_PREFIXES = { existence: '_X', boolean: '_B', threshold: '_T', notification: '_E' };

export function configuredEntries({ events: { lines }, queryUser, modules }: Config, report: Report): Entries {
  const triggers = new Map<string, Authored<Trigger>>();
  const events = new Map<string, Authored<Event>>();
  const objects = [...BUILT_IN_OBJECTS];
  const isSilenced = ({ origin }: { origin: MonitorLine['origin'] }, needed: readonly string[]): boolean => {
    const off = needed.filter((name) => !isModuleOn(modules, name)).join(' and ');
    if (off) report.warn(origin, `this line has no effect, as the -I flag turns off ${off}; take that out of the flag`);
    return off !== '';
  };
  const warnOfRepeat = ({ origin, name }: MonitorLine | NotificationLine | SetLine, earlier: Authored<object>): void =>
    report.warn(origin, `"${name}" has no effect here: ${formatPlace(earlier.origin)} has that name; choose another`);

  for (const line of lines) {
    if (line.kind === 'monitor' || isSilenced(line, ['mteEventConf'])) continue;
    const earlier = events.get(line.name);
    if (earlier?.mteEventActions.includes(line.kind)) warnOfRepeat(line, earlier);
    else {
      events.set(line.name, toEvent(line, earlier));
      if (line.kind === 'notification') objects.push(...payloadOf(OWNER, listName(line), line.objects));
    }
  }
  for (const line of lines) {
    if (line.kind !== 'monitor' || isSilenced(line, ['mteTrigger', 'mteTriggerConf'])) continue;
    const { origin, expression, event } = line;
    const author = configuredAuthor(queryUser, line.user);
    const earlier = triggers.get(line.name);
    if (!author) report.error(origin, NO_QUERY_USER);
    // Tests of different kinds share an entry, which has room for one object.
    else if (earlier && (earlier.mteTriggerTest.includes(expression.test) || earlier.mteTriggerValueID !== line.oid))
      warnOfRepeat(line, earlier);
    else {
      const isBuiltIn = BUILT_IN_EVENTS.some(({ mteEventName }) => mteEventName === event);
      if (event !== undefined && !isBuiltIn && !events.has(event))
        report.warn(origin, `no line defines the event "${event}"; add a notificationEvent or setEvent line`);
      if (expression.test === 'threshold' && expression.bounds[0] > expression.bounds[1])
        report.warn(origin, 'MIN is above MAX; write the lower threshold first');
      const eventOwner = event === undefined || (isBuiltIn && !events.has(event)) ? BUILT_IN_OWNER : OWNER;
      triggers.set(line.name, { ...toTrigger(line, earlier), ...testOf(line, eventOwner), authors: [author], origin });
      objects.push(...payloadOf(OWNER, listName(line), line.objects));
    }
  }
  return { triggers: [...triggers.values()], objects, events: [...BUILT_IN_EVENTS, ...events.values()] };
}

function listName(line: MonitorLine | NotificationLine): string {
  return LIST_PREFIXES[line.kind === 'monitor' ? line.expression.test : line.kind] + line.name;
}

function toEvent(line: NotificationLine | SetLine, earlier: Event | undefined): Authored<Event> {
  return {
    ...(earlier ?? NEW_EVENT),
    mteOwner: OWNER,
    mteEventName: line.name,
    mteEventActions: [...(earlier?.mteEventActions ?? []), line.kind],
    mteEventEnabled: true,
    ...(line.kind === 'set'
      ? { mteEventSetObject: line.oid, mteEventSetObjectWildcard: line.isWildcard, mteEventSetValue: line.value }
      : {
          mteEventNotification: line.oid,
          mteEventNotificationObjectsOwner: OWNER,
          mteEventNotificationObjects: listName(line),
        }),
    authors: [],
    origin: line.origin,
  };
}

function toTrigger(line: MonitorLine, earlier: Trigger | undefined): Trigger {
  const { discontinuity } = line;
  return {
    ...(earlier ?? NEW_TRIGGER),
    mteOwner: OWNER,
    mteTriggerName: line.name,
    mteTriggerTest: [...(earlier?.mteTriggerTest ?? []), line.expression.test],
    mteTriggerValueID: line.oid,
    mteTriggerValueIDWildcard: line.isWildcard,
    mteTriggerFrequency: line.seconds,
    mteTriggerEnabled: true,
    ...(line.isDelta && { mteTriggerSampleType: 'deltaValue' }),
    ...(discontinuity &&
      !sysUpTimeInstance.startsWith(discontinuity.oid) && {
        mteTriggerDeltaDiscontinuityID: discontinuity.oid,
        mteTriggerDeltaDiscontinuityIDWildcard: discontinuity.isWildcard,
        mteTriggerDeltaDiscontinuityIDType: 'timeStamp',
      }),
  };
}

function testOf(line: MonitorLine, eventOwner: string): Partial<Trigger> {
  const { expression, firesAtStart } = line;
  const objects = (column: string): object =>
    line.objects.length > 0 ? { [`${column}Owner`]: OWNER, [column]: listName(line) } : {};
  const event = (column: string, usual: string): object => ({
    [`${column}Owner`]: eventOwner,
    [column]: line.event ?? usual,
  });
  switch (expression.test) {
    case 'existence':
      return {
        mteTriggerExistenceTest: [expression.when],
        ...(expression.when !== 'changed' && { mteTriggerExistenceStartup: firesAtStart ? [expression.when] : [] }),
        ...objects('mteTriggerExistenceObjects'),
        ...event('mteTriggerExistenceEvent', '_mteTriggerFired'),
      };
    case 'boolean':
      return {
        mteTriggerBooleanComparison: expression.comparison,
        mteTriggerBooleanValue: expression.value,
        mteTriggerBooleanStartup: firesAtStart,
        ...objects('mteTriggerBooleanObjects'),
        ...event('mteTriggerBooleanEvent', '_mteTriggerFired'),
      };
    case 'threshold':
      return {
        mteTriggerThresholdStartup: firesAtStart ? 'risingOrFalling' : undefined,
        mteTriggerThresholdFalling: expression.bounds[0],
        mteTriggerThresholdRising: expression.bounds[1],
        ...objects('mteTriggerThresholdObjects'),
        ...event('mteTriggerThresholdRisingEvent', '_mteTriggerRising'),
        ...event('mteTriggerThresholdFallingEvent', '_mteTriggerFalling'),
        ...(expression.deltaBounds && {
          mteTriggerThresholdDeltaFalling: expression.deltaBounds[0],
          mteTriggerThresholdDeltaRising: expression.deltaBounds[1],
          ...event('mteTriggerThresholdDeltaRisingEvent', '_mteTriggerRising'),
          ...event('mteTriggerThresholdDeltaFallingEvent', '_mteTriggerFalling'),
        }),
      };
  }
}
