import { sysUpTimeInstance } from '../../../mibs/disman-event-mib.js';
import { type Oid, parseOid } from '../../../protocol/oid.js';
import { isException, NULL, type Value, type Varbind } from '../../../protocol/value.js';
import type { Trigger } from '../../../subagents/engine/event-mib/entries.js';
import type { EventCounts } from '../../../subagents/engine/event-mib/index.js';
import type { StatusRow } from '../../daemon/feature.js';
import type { Authored } from '../../daemon/queries/authored-rows.js';
import { every } from '../../daemon/queries/every.js';
import { type Asker, describeFailure, type Queries } from '../../daemon/queries/local-queries.js';
import { forEachInSlices } from '../../util/slices.js';
import { type History, statusOf } from './monitor-status.js';
import { type Cause, firesOn, judge, type Memory, numberIn, type Reading } from './trigger-tests.js';

/** An instance counts once more for each so many octets that are remembered of it. */
const OCTETS_PER_INSTANCE = 1024;

export interface Firing extends Varbind {
  readonly trigger: Authored<Trigger>;
  readonly cause: Cause;
  /** What the wildcard matched. */
  readonly instance: Oid;
}

export interface MonitorServices {
  readonly queries: Queries;
  readonly counts: EventCounts;
  /** Gives what went wrong, if anything did. It never rejects. */
  fire(firing: Firing): Promise<string | undefined>;
  warn(message: string): void;
}

/** Samples one trigger on its own timer, so that a slow object delays no other. */
export class Monitor {
  private readonly history: History = { fired: 0 };
  /** Its share of `counts.instances`. */
  private held = 0;
  /** The part of that share which is for the last sample. */
  private remembered = 0;
  private isSampling = false;
  private isStopped = false;
  private stopTimer: (() => void) | undefined;

  constructor(
    private trigger: Authored<Trigger>,
    private readonly services: MonitorServices,
  ) {}

  start(delayMs: number): void {
    this.stopTimer?.();
    this.stopTimer = every(this.trigger.mteTriggerFrequency * 1000, delayMs, () => void this.run());
  }

  /** Takes a trigger that makes the same test, and remembers what has fired. */
  update(trigger: Authored<Trigger>, delayMs: number): void {
    const isRetimed = trigger.mteTriggerFrequency !== this.trigger.mteTriggerFrequency;
    this.trigger = trigger;
    // A reload may have mended what failed.
    if (this.stopTimer && (isRetimed || this.history.sampleError)) this.start(delayMs);
  }

  stop(): void {
    this.stopTimer?.();
    this.hold(0);
    this.isStopped = true;
  }

  status(): StatusRow {
    return statusOf(this.trigger, this.history);
  }

  private async run(): Promise<void> {
    if (this.isSampling) return this.fail('sampleOverrun: the last sample has not finished');
    this.isSampling = true;
    try {
      const { readings, weight } = await this.read();
      const firings = await this.evaluate(readings);
      this.remembered = weight;
      await forEachInSlices(firings, (firing) => this.fire(firing));
    } catch (error) {
      // What is remembered stays, so that a failure neither fires nor rearms anything.
      this.fail(describeFailure(error));
    } finally {
      this.hold(this.remembered);
      this.isSampling = false;
    }
  }

  private async read(): Promise<{ readings: Map<string, Reading>; weight: number }> {
    const { trigger } = this;
    const { queries } = this.services;
    const asker = { authors: trigger.authors, context: trigger.mteTriggerContextName };
    const root = parseOid(trigger.mteTriggerValueID);
    const pages = trigger.mteTriggerValueIDWildcard
      ? queries.walk(asker, root)
      : [[{ name: root, value: await queries.get(asker, root) }].filter(({ value }) => !isException(value))];
    const readings = new Map<string, Reading>();
    let weight = 0;
    for await (const page of pages) {
      if (this.isStopped) break;
      for (const { name, value } of page) {
        const instance = name.slice(root.length);
        const marker = await this.readMarker(asker, instance);
        weight += 1 + Math.floor((octetsIn(value) + octetsIn(marker)) / OCTETS_PER_INSTANCE);
        this.reserve(weight);
        readings.set(instance.join('.'), { value: detached(value), marker });
      }
    }
    return { readings, weight };
  }

  private reserve(wanted: number): void {
    const { counts } = this.services;
    if (wanted <= this.held) return;
    if (counts.instances + wanted - this.held > counts.maxInstances) {
      counts.instanceLacks++;
      throw new Error(`localResourceLack: all monitors together can watch ${counts.maxInstances} instances`);
    }
    this.hold(wanted);
  }

  /** sysUpTime cannot start again while anything is remembered, so it is not read. */
  private async readMarker(asker: Asker, instance: Oid): Promise<Value | undefined> {
    const { mteTriggerSampleType, mteTriggerDeltaDiscontinuityID: oid } = this.trigger;
    if (mteTriggerSampleType !== 'deltaValue' || oid === sysUpTimeInstance) return undefined;
    const name = [...parseOid(oid), ...(this.trigger.mteTriggerDeltaDiscontinuityIDWildcard ? instance : [])];
    return detached(await this.services.queries.get(asker, name));
  }

  private async evaluate(readings: ReadonlyMap<string, Reading>): Promise<Firing[]> {
    const { trigger, history } = this;
    const isFirst = !history.instances;
    const root = parseOid(trigger.mteTriggerValueID);
    const firings: Firing[] = [];
    const add = (key: string, value: Value, cause: Cause): void => {
      const instance = key === '' ? [] : key.split('.').map(Number);
      if (trigger[`mteTrigger${cause}Event`] !== '')
        firings.push({ trigger, cause, instance, name: [...root, ...instance], value });
    };
    const instances = new Map<string, Memory>();
    let hasOtherType = false;
    await forEachInSlices(readings, ([key, reading]) => {
      const { memory, causes } = judge(trigger, history.instances?.get(key), reading, isFirst);
      instances.set(key, memory);
      for (const cause of causes) add(key, reading.value, cause);
      hasOtherType ||= numberIn(reading.value) === undefined;
    });
    if (firesOn(trigger, 'absent', isFirst)) {
      const expected = history.instances?.keys() ?? (trigger.mteTriggerValueIDWildcard ? [] : ['']);
      await forEachInSlices(expected, (key) => readings.has(key) || add(key, NULL, 'Existence'));
    }
    Object.assign(history, { instances, lastSampleAt: new Date() });

    const needsNumber = trigger.mteTriggerTest.some((test) => test !== 'existence');
    const isMissing = !trigger.mteTriggerValueIDWildcard && readings.size === 0;
    if (needsNumber && hasOtherType) this.fail('badType: the object is not a whole number');
    else if (isMissing && !trigger.mteTriggerTest.includes('existence')) this.fail('noSuchName: nothing serves it');
    else history.sampleError = undefined;
    return firings;
  }

  private async fire(firing: Firing): Promise<void> {
    if (this.isStopped) return;
    const { history } = this;
    history.fired++;
    history.lastFiredAt = new Date();
    history.eventError = await this.services.fire(firing);
    if (history.eventError) this.warn(history.eventError);
  }

  private fail(error: string): void {
    if (this.isStopped) return;
    this.services.counts.triggerFailures++;
    if (error !== this.history.sampleError) this.warn(`cannot sample its object: ${error}`);
    this.history.sampleError = error;
  }

  private warn(message: string): void {
    this.services.warn(`monitor ${JSON.stringify(this.trigger.mteTriggerName)}: ${message}`);
  }

  private hold(count: number): void {
    if (this.isStopped) return;
    const { counts } = this.services;
    counts.instances += count - this.held;
    counts.instancesHigh = Math.max(counts.instancesHigh, counts.instances);
    this.held = count;
  }
}

function octetsIn(value: Value | undefined): number {
  return value?.data instanceof Uint8Array ? value.data.length : 0;
}

/** Octets may be part of a large buffer, which should not be kept for their sake. */
function detached(value: Value): Value {
  return value.data instanceof Uint8Array ? ({ ...value, data: Uint8Array.from(value.data) } as Value) : value;
}
