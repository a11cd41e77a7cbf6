import { formatOid } from '../../../protocol/oid.js';
import type { Value } from '../../../protocol/value.js';
import type { Trigger } from '../../../subagents/engine/event-mib/entries.js';
import type { StatusRow } from '../../daemon/feature.js';
import type { Authored } from '../../daemon/queries/authored-rows.js';
import { formatOrigin } from '../../util/origin.js';
import type { Memory } from './trigger-tests.js';

export interface History {
  /** By instance, with dots. Undefined until a sample has succeeded. */
  instances?: ReadonlyMap<string, Memory>;
  lastSampleAt?: Date;
  fired: number;
  lastFiredAt?: Date;
  sampleError?: string | undefined;
  eventError?: string | undefined;
}

/** Of many instances it shows one: the first whose test holds, or else the first. */
export function statusOf(trigger: Authored<Trigger>, history: History): StatusRow {
  const { instances, sampleError, eventError } = history;
  let shown: [string, Memory] | undefined;
  for (const each of instances ?? []) if (!shown || rank(each[1]) > rank(shown[1])) shown = each;
  return {
    name: trigger.mteTriggerName,
    from: trigger.origin ? formatOrigin(trigger.origin) : `SNMP (${trigger.mteOwner})`,
    object: trigger.mteTriggerValueID + (shown?.[0] ? `.${shown[0]}` : ''),
    instances: instances?.size,
    value: shown && formatValue(shown[1].value),
    state: sampleError ? 'failing' : instances ? stateOf(shown?.[1]) : 'waiting',
    lastSampleAt: history.lastSampleAt?.toISOString(),
    fired: history.fired,
    lastFiredAt: history.lastFiredAt?.toISOString(),
    error: sampleError ?? eventError,
  };
}

function rank({ isTrue, side }: Memory): number {
  return isTrue || side === 'Rising' ? 2 : side ? 1 : 0;
}

function stateOf(memory: Memory | undefined): string {
  if (!memory) return 'absent';
  return memory.isTrue ? 'true' : (memory.side?.toLowerCase() ?? (memory.isTrue === false ? 'false' : 'present'));
}

/** Text is not shown, since an object may hold a secret. */
function formatValue({ data }: Value): string {
  if (data instanceof Uint8Array) return `${data.length} octets`;
  return typeof data === 'object' && data !== null ? formatOid(data) : String(data);
}
