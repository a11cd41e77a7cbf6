import type { Agent } from 'agentxd';
import { lmFanSensorsTable, lmTempSensorsTable, lmVoltSensorsTable } from '../../mibs/lm-sensors-mib.js';
import { octets } from '../host/files.js';
import type { Host } from '../host/host.js';
import { proberOf } from '../host/system/prober.js';
import { findSensors, type Sensor, type SensorKind } from './hwmon.js';

const MAX_INDEX = 65_535;

interface Reading {
  readonly index: number;
  readonly label: string | Uint8Array;
  /** Undefined below zero, which a Gauge32 cannot hold. */
  readonly value: number | undefined;
}

/** hwmon has the MIB's own units: thousandths of a degree Celsius, turns a minute and millivolts. */
export default function lmSensorsMib(agent: Agent, host: Host): void {
  // As under snmpd, the three tables share one series of indexes.
  const indexes = new Map<string, number>();
  const sensors = host.cached(async () => {
    const found = await findSensors(host.files);
    for (const { id } of found) if (!indexes.has(id) && indexes.size < MAX_INDEX) indexes.set(id, indexes.size + 1);
    return found;
  });
  const read = async (kind: SensorKind): Promise<Reading[]> => {
    const wanted = (await sensors()).filter((sensor) => sensor.kind === kind && indexes.has(sensor.id));
    // One at a time: a chip answers no faster for being asked twice, and each reading has its own deadline.
    const readings: Reading[] = [];
    for (const sensor of wanted) readings.push(...(await readSensor(host, sensor, indexes.get(sensor.id)!)));
    return readings;
  };
  host.table(agent, lmTempSensorsTable, async () =>
    (await read('temp')).map(({ index, label, value }) => ({
      lmTempSensorsIndex: index,
      lmTempSensorsDevice: label,
      lmTempSensorsValue: value,
    })),
  );
  host.table(agent, lmFanSensorsTable, async () =>
    (await read('fan')).map(({ index, label, value }) => ({
      lmFanSensorsIndex: index,
      lmFanSensorsDevice: label,
      lmFanSensorsValue: value,
    })),
  );
  host.table(agent, lmVoltSensorsTable, async () =>
    (await read('in')).map(({ index, label, value }) => ({
      lmVoltSensorsIndex: index,
      lmVoltSensorsDevice: label,
      lmVoltSensorsValue: value,
    })),
  );
}

/** The driver asks the hardware, which can be slow or stuck. */
async function readSensor(host: Host, { input, label }: Sensor, index: number): Promise<Reading[]> {
  const text = (await proberOf(host).probe('head', input)).value?.trim() ?? '';
  if (!/^-?\d+$/.test(text)) return [];
  return [{ index, label: octets(label), value: Number(text) >= 0 ? Number(text) : undefined }];
}
