import { type Agent, defineSubagent, type Subagent } from 'agentxd';
import * as mib from '../../../mibs/disman-event-mib.js';
import { type ActionLayout, type ActionRows, PRIORITY, serveActions } from '../action-table.js';
import { type Event, NEW_EVENT, NEW_PAYLOAD, NEW_TRIGGER, type Payload, type Trigger } from './entries.js';

export interface EventCounts {
  readonly maxInstances: number;
  instances: number;
  instancesHigh: number;
  instanceLacks: number;
  triggerFailures: number;
  eventFailures: number;
}

export interface EventState {
  readonly triggers: ActionRows<Trigger>;
  readonly objects: ActionRows<Payload>;
  readonly events: ActionRows<Event>;
  readonly counts: Readonly<EventCounts>;
  /** snmpd has a module for each table, of the same name, and mteScalars. */
  isOn(module: string): boolean;
}

/** Only this agent is sampled and set, one context at a time. */
const isUnset = (value: unknown): boolean => !value;

const TRIGGERS: readonly ActionLayout<Trigger>[] = [
  {
    table: mib.mteTriggerTable,
    defaults: NEW_TRIGGER,
    harmless: ['mteTriggerComment', 'mteTriggerEnabled'],
    supported: {
      mteTriggerTargetTag: isUnset,
      mteTriggerContextNameWildcard: isUnset,
      mteTriggerFrequency: (seconds) => seconds !== 0,
    },
  },
  { table: mib.mteTriggerDeltaTable, has: ({ mteTriggerSampleType }) => mteTriggerSampleType === 'deltaValue' },
  { table: mib.mteTriggerExistenceTable, has: ({ mteTriggerTest }) => mteTriggerTest.includes('existence') },
  { table: mib.mteTriggerBooleanTable, has: ({ mteTriggerTest }) => mteTriggerTest.includes('boolean') },
  { table: mib.mteTriggerThresholdTable, has: ({ mteTriggerTest }) => mteTriggerTest.includes('threshold') },
];

const EVENTS: readonly ActionLayout<Event>[] = [
  { table: mib.mteEventTable, defaults: NEW_EVENT, harmless: ['mteEventComment', 'mteEventEnabled'] },
  { table: mib.mteEventNotificationTable, has: ({ mteEventActions }) => mteEventActions.includes('notification') },
  {
    table: mib.mteEventSetTable,
    has: ({ mteEventActions }) => mteEventActions.includes('set'),
    supported: { mteEventSetTargetTag: isUnset, mteEventSetContextNameWildcard: isUnset },
  },
];

export function eventMib(state: EventState): Subagent {
  return defineSubagent({
    name: 'event-mib',
    setup(agent) {
      const serve = <Entry extends object>(layouts: readonly ActionLayout<Entry>[], rows: ActionRows<Entry>): void => {
        for (const layout of layouts) if (state.isOn(layout.table.name!)) serveActions(agent, layout, rows);
      };
      if (state.isOn('mteScalars')) serveCounts(agent, state.counts);
      serve(TRIGGERS, state.triggers);
      serve([{ table: mib.mteObjectsTable, defaults: NEW_PAYLOAD }], state.objects);
      serve(EVENTS, state.events);
    },
  });
}

function serveCounts(agent: Agent, counts: Readonly<EventCounts>): void {
  const scalars = [
    [mib.mteResourceSampleMinimum, () => 1],
    [mib.mteResourceSampleInstanceMaximum, () => counts.maxInstances],
    [mib.mteResourceSampleInstances, () => counts.instances],
    [mib.mteResourceSampleInstancesHigh, () => counts.instancesHigh],
    [mib.mteResourceSampleInstanceLacks, () => counts.instanceLacks],
    [mib.mteTriggerFailures, () => counts.triggerFailures],
    [mib.mteEventFailures, () => counts.eventFailures],
  ] as const;
  for (const [scalar, get] of scalars) agent.scalar({ ...scalar, access: 'read-only' }, { get, priority: PRIORITY });
}
