/** The existence, boolean and threshold tests of RFC 2981, for one instance. */
import { isDeepStrictEqual } from 'node:util';
import { Type, type Value } from '../../../protocol/value.js';
import type { Trigger } from '../../../subagents/engine/event-mib/entries.js';

type Side = 'Rising' | 'Falling';

/** Names the columns that hold the event: mteTrigger, this, and Event or EventOwner. */
export type Cause = 'Existence' | 'Boolean' | `Threshold${Side}` | `ThresholdDelta${Side}`;

export interface Reading {
  readonly value: Value;
  /** Of the discontinuity object, if there is one. */
  readonly marker?: Value | undefined;
}

/** What is remembered of an instance between samples. */
export interface Memory extends Reading {
  readonly isTrue?: boolean | undefined;
  /** The threshold that was reached last. */
  readonly side?: Side | undefined;
  readonly deltaSide?: Side | undefined;
}

const COUNTER_BITS = new Map<number, number>([
  [Type.Counter32, 32],
  [Type.TimeTicks, 32],
  [Type.Counter64, 64],
]);

const COMPARE: Record<Trigger['mteTriggerBooleanComparison'], (a: bigint, b: bigint) => boolean> = {
  unequal: (a, b) => a !== b,
  equal: (a, b) => a === b,
  less: (a, b) => a < b,
  lessOrEqual: (a, b) => a <= b,
  greater: (a, b) => a > b,
  greaterOrEqual: (a, b) => a >= b,
};

export function numberIn({ data }: Value): bigint | undefined {
  return typeof data === 'number' || typeof data === 'bigint' ? BigInt(data) : undefined;
}

export function firesOn(trigger: Trigger, change: 'present' | 'absent' | 'changed', isFirstSample: boolean): boolean {
  const atStart: readonly string[] = trigger.mteTriggerExistenceStartup;
  return (
    trigger.mteTriggerTest.includes('existence') &&
    trigger.mteTriggerExistenceTest.includes(change) &&
    (!isFirstSample || atStart.includes(change))
  );
}

/** As under snmpd, the startup columns hold back the trigger's first sample, and not an instance that comes later. */
export function judge(
  trigger: Trigger,
  before: Memory | undefined,
  reading: Reading,
  isFirstSample: boolean,
): { memory: Memory; causes: Cause[] } {
  const causes: Cause[] = [];
  const change = !before ? 'present' : isSame(before.value, reading.value) ? undefined : 'changed';
  if (change && firesOn(trigger, change, isFirstSample)) causes.push('Existence');

  let { isTrue, side, deltaSide } = before ?? {};
  const delta = before && difference(trigger, before, reading);
  const sample = trigger.mteTriggerSampleType === 'deltaValue' ? delta : numberIn(reading.value);
  if (sample !== undefined && trigger.mteTriggerTest.includes('boolean')) {
    isTrue = COMPARE[trigger.mteTriggerBooleanComparison](sample, BigInt(trigger.mteTriggerBooleanValue));
    if (isTrue && !before?.isTrue && (!isFirstSample || trigger.mteTriggerBooleanStartup)) causes.push('Boolean');
  }
  if (trigger.mteTriggerTest.includes('threshold')) {
    side = sideOf(sample, trigger.mteTriggerThresholdFalling, trigger.mteTriggerThresholdRising) ?? side;
    const isWanted = !isFirstSample || [side?.toLowerCase(), 'risingOrFalling'].includes(startupOf(trigger));
    if (side && side !== before?.side && isWanted) causes.push(`Threshold${side}`);
    deltaSide =
      sideOf(delta, trigger.mteTriggerThresholdDeltaFalling, trigger.mteTriggerThresholdDeltaRising) ?? deltaSide;
    if (deltaSide && deltaSide !== before?.deltaSide) causes.push(`ThresholdDelta${deltaSide}`);
  }
  return { memory: { ...reading, isTrue, side, deltaSide }, causes };
}

function startupOf({ mteTriggerThresholdStartup }: Trigger): string {
  return mteTriggerThresholdStartup ?? 'never';
}

function sideOf(sample: bigint | undefined, falling: number, rising: number): Side | undefined {
  if (sample === undefined) return undefined;
  return sample >= rising ? 'Rising' : sample <= falling ? 'Falling' : undefined;
}

/** Undefined across a discontinuity. A counter may have wrapped, and a gauge may have fallen. */
function difference(trigger: Trigger, before: Reading, now: Reading): bigint | undefined {
  const [from, to] = [numberIn(before.value), numberIn(now.value)];
  if (from === undefined || to === undefined || before.value.type !== now.value.type) return undefined;
  if (before.marker && now.marker) {
    const isClock = trigger.mteTriggerDeltaDiscontinuityIDType === 'timeTicks';
    const hasGoneBack = (numberIn(now.marker) ?? 0n) < (numberIn(before.marker) ?? 0n);
    if (isClock ? hasGoneBack : !isSame(before.marker, now.marker)) return undefined;
  }
  const bits = COUNTER_BITS.get(now.value.type);
  return bits ? BigInt.asUintN(bits, to - from) : to - from;
}

function isSame(a: Value, b: Value): boolean {
  if (a.type !== b.type) return false;
  const areOctets = a.data instanceof Uint8Array && b.data instanceof Uint8Array;
  return areOctets ? Buffer.compare(a.data, b.data) === 0 : isDeepStrictEqual(a.data, b.data);
}
