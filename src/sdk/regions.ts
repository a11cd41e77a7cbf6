import type { RegionSpec } from '../../protocol/agentx/pdu.js';
import type { Oid } from '../../protocol/oid.js';
import type { TableShape } from '../shared/objects/table-shape.js';
import { DEFAULT_PRIORITY } from '../shared/region.js';
import type { RegionOptions } from './agent.js';

export function regionOf(
  context: string,
  subtree: Oid,
  { priority = DEFAULT_PRIORITY, timeoutMs = 0 }: RegionOptions,
): RegionSpec {
  if (!Number.isInteger(priority) || priority < 1 || priority > 255)
    throw new RangeError(`a priority is 1 to 255, not ${priority}`);
  const timeoutSeconds = Math.min(Math.max(Math.ceil(timeoutMs / 1000), 0), 255);
  return { context, subtree, rangeSubid: 0, upperBound: 0, priority, instance: false, timeoutSeconds };
}

/** One row, as a range over the columns (RFC 2741 §6.2.3). */
export function rowRegionOf(
  context: string,
  { columns, entry }: TableShape,
  key: Oid,
  options: RegionOptions,
): RegionSpec {
  const region = regionOf(context, [...columns[0]!.oid, ...key], options);
  return columns.length === 1 ? region : { ...region, rangeSubid: entry.length + 1, upperBound: columns.at(-1)!.id };
}
