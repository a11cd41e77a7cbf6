import { lastOf } from '../cached.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import { MAX_SENSOR_INDEX } from '../settings.js';
import { andThen, type Soon } from '../slices.js';
import { OVERDUE, proberOf } from '../system/prober.js';
import { distinct, findSensors, type Sensor, type SensorKind } from './hwmon.js';

export interface Reading {
  readonly index: number;
  readonly label: string | Uint8Array;
  /** Undefined below zero, which a Gauge32 cannot hold. */
  readonly value: number | undefined;
}

/** The sensors, under indexes that last. As under snmpd, all kinds share one series. */
export class Sensors {
  private readonly indexes: Map<string, number>;
  /** Those that have an index, in its order. */
  private readonly list: () => Soon<Sensor[]>;

  constructor(private readonly host: Host) {
    this.indexes = new Map(host.stored.sensors?.map(({ id, index }) => [id, index]));
    const last = lastOf<Sensor[]>();
    const find = (): Soon<Sensor[]> => last(host.files.deviceStamp(), () => findSensors(host.files));
    this.list = host.cached(() =>
      andThen(find(), (found) =>
        found.every(({ id }) => this.indexes.has(id)) ? this.named(found) : this.number(found),
      ),
    );
  }

  read(kind: SensorKind): Soon<Reading[]> {
    return andThen(this.list(), (all) => {
      const wanted = all.filter((sensor) => sensor.kind === kind);
      return wanted.length === 0 ? [] : this.readEach(wanted);
    });
  }

  /** One at a time: a chip answers no faster for being asked twice, and each reading has its own deadline. */
  private async readEach(sensors: readonly Sensor[]): Promise<Reading[]> {
    const readings: Reading[] = [];
    for (const sensor of sensors) {
      const value = await this.measure(sensor);
      if (typeof value !== 'number') continue;
      const index = this.indexes.get(sensor.id)!;
      readings.push({ index, label: octets(sensor.label), value: value >= 0 ? value : undefined });
    }
    return readings;
  }

  /** snmpd skips a sensor that fails, such as one that is not wired, and waits for one that is slow. */
  private async number(found: readonly Sensor[]): Promise<Sensor[]> {
    const { indexes } = this;
    const sizeBefore = indexes.size;
    let highest = [...indexes.values()].reduce((a, b) => Math.max(a, b), 0);
    for (const sensor of found) {
      if (indexes.has(sensor.id) || highest === MAX_SENSOR_INDEX) continue;
      if ((await this.measure(sensor)) !== 'failed') indexes.set(sensor.id, ++highest);
    }
    if (indexes.size > sizeBefore) this.host.store({ sensors: Array.from(indexes, ([id, index]) => ({ id, index })) });
    return this.named(found);
  }

  /** Two processors both have a "Core 0", and pollers tell sensors apart by name. The lower index keeps the label. */
  private named(found: readonly Sensor[]): Sensor[] {
    const taken = new Set<string>();
    return found
      .filter(({ id }) => this.indexes.has(id))
      .sort((a, b) => this.indexes.get(a.id)! - this.indexes.get(b.id)!)
      .map((sensor) => ({
        ...sensor,
        label: distinct(taken.has(sensor.label) ? `${sensor.chip}:${sensor.label}` : sensor.label, taken),
      }));
  }

  /** The driver asks the hardware, which can be slow or stuck. */
  private async measure({ input }: Sensor): Promise<number | 'slow' | 'failed'> {
    const outcome = await proberOf(this.host).probe('head', input, { isLocal: true });
    if (outcome === OVERDUE) return 'slow';
    return /^-?\d+$/.test(outcome.value?.trim() ?? '') ? Number(outcome.value) : 'failed';
  }
}
