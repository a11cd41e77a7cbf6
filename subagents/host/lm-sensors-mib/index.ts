import type { Agent, Row, TableDefinition } from 'agentxd';
import { lmFanSensorsTable, lmTempSensorsTable, lmVoltSensorsTable } from '../../../mibs/lm-sensors-mib.js';
import type { Host } from '../host.js';
import { andThen } from '../slices.js';
import type { SensorKind } from './hwmon.js';
import { type Reading, Sensors } from './sensors.js';

/** hwmon has the MIB's own units: thousandths of a degree Celsius, turns a minute and millivolts. */
export default function lmSensorsMib(agent: Agent, host: Host): void {
  const sensors = new Sensors(host);
  const serve = <const T extends TableDefinition>(
    table: T,
    kind: SensorKind,
    toRow: (reading: Reading) => Row<T>,
  ): unknown => host.table(agent, table, () => andThen(sensors.read(kind), (readings) => readings.map(toRow)));
  serve(lmTempSensorsTable, 'temperature', ({ index, label, value }) => ({
    lmTempSensorsIndex: index,
    lmTempSensorsDevice: label,
    lmTempSensorsValue: value,
  }));
  serve(lmFanSensorsTable, 'fan', ({ index, label, value }) => ({
    lmFanSensorsIndex: index,
    lmFanSensorsDevice: label,
    lmFanSensorsValue: value,
  }));
  serve(lmVoltSensorsTable, 'voltage', ({ index, label, value }) => ({
    lmVoltSensorsIndex: index,
    lmVoltSensorsDevice: label,
    lmVoltSensorsValue: value,
  }));
}
