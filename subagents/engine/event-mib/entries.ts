/** The entries of DISMAN-EVENT-MIB (RFC 2981). One entry has the columns of all the tables that share its index. */
import type { RowIndex } from 'agentxd';
import * as mib from '../../../mibs/disman-event-mib.js';
import { type Cells, defaultsOf } from '../action-table.js';

export type Trigger = RowIndex<typeof mib.mteTriggerTable> &
  Omit<Cells<typeof mib.mteTriggerTable>, 'mteTriggerEntryStatus'> &
  Cells<typeof mib.mteTriggerDeltaTable> &
  Cells<typeof mib.mteTriggerExistenceTable> &
  Cells<typeof mib.mteTriggerBooleanTable> &
  Omit<Cells<typeof mib.mteTriggerThresholdTable>, 'mteTriggerThresholdStartup'> & {
    /** Undefined for `monitor -S`, which the MIB has no value for. */
    readonly mteTriggerThresholdStartup: 'rising' | 'falling' | 'risingOrFalling' | undefined;
  };

export type Payload = RowIndex<typeof mib.mteObjectsTable> &
  Omit<Cells<typeof mib.mteObjectsTable>, 'mteObjectsEntryStatus'>;

export type Event = RowIndex<typeof mib.mteEventTable> &
  Omit<Cells<typeof mib.mteEventTable>, 'mteEventEntryStatus'> &
  Cells<typeof mib.mteEventNotificationTable> &
  Cells<typeof mib.mteEventSetTable>;

export interface EntryOf {
  triggers: Trigger;
  objects: Payload;
  events: Event;
}

export const TABLES = {
  triggers: [
    mib.mteTriggerTable,
    mib.mteTriggerDeltaTable,
    mib.mteTriggerExistenceTable,
    mib.mteTriggerBooleanTable,
    mib.mteTriggerThresholdTable,
  ],
  objects: [mib.mteObjectsTable],
  events: [mib.mteEventTable, mib.mteEventNotificationTable, mib.mteEventSetTable],
} as const;

export const NEW_TRIGGER = defaultsOf<Omit<Trigger, 'mteOwner' | 'mteTriggerName'>>(TABLES.triggers);
export const NEW_PAYLOAD = defaultsOf<Pick<Payload, 'mteObjectsID' | 'mteObjectsIDWildcard'>>(TABLES.objects);
export const NEW_EVENT = defaultsOf<Omit<Event, 'mteOwner' | 'mteEventName'>>(TABLES.events);
