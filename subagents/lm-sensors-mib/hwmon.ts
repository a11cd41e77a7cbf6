import type { HostFiles } from '../host/files.js';
import { mapInSlices } from '../host/slices.js';

const HWMON = '/sys/class/hwmon';
/** In the order in which libsensors, and so snmpd, numbers a chip's sensors. */
const KINDS = ['in', 'fan', 'temp'] as const;

export type SensorKind = (typeof KINDS)[number];

export interface Sensor {
  /** Stays the same when a driver is loaded again and its hwmon number changes. */
  readonly id: string;
  readonly kind: SensorKind;
  readonly chip: string;
  readonly label: string;
  /** The file with its value. */
  readonly input: string;
}

/** Reads names only: the kernel's Documentation/hwmon/sysfs-interface.rst. */
export async function findSensors(files: HostFiles): Promise<Sensor[]> {
  const numberOf = (name: string): number => Number(name.replace('hwmon', ''));
  const chips = files.list(HWMON).sort((a, b) => numberOf(a) - numberOf(b));
  return withDistinctLabels((await mapInSlices(chips, (name) => sensorsOf(files, `${HWMON}/${name}`))).flat());
}

function sensorsOf(files: HostFiles, entry: string): Sensor[] {
  const line = (path: string): string | undefined => files.text(path)?.replace(/\n$/, '');
  // Older drivers keep their files with the device.
  const folder = line(`${entry}/name`) === undefined ? `${entry}/device` : entry;
  const chip = line(`${folder}/name`);
  if (chip === undefined) return [];
  const device = files.link(`${entry}/device`)?.split('/').at(-1);
  const names = files.list(folder);
  return KINDS.flatMap((kind) =>
    names
      .flatMap((name) => new RegExp(`^${kind}(\\d+)_input$`).exec(name)?.[1] ?? [])
      .sort((a, b) => Number(a) - Number(b))
      .map((number) => ({
        id: `${chip} ${device ?? entry} ${kind}${number}`,
        kind,
        chip,
        label: line(`${folder}/${kind}${number}_label`) || `${kind}${number}`,
        input: `${folder}/${kind}${number}_input`,
      })),
  );
}

/** Two processors both have a "Core 0", and pollers tell sensors apart by name. */
function withDistinctLabels(sensors: readonly Sensor[]): Sensor[] {
  const taken = new Set<string>();
  return sensors.map((sensor) => {
    let { label } = sensor;
    for (let copy = 1; taken.has(label); copy++) label = `${sensor.chip}${copy > 1 ? `-${copy}` : ''}:${sensor.label}`;
    taken.add(label);
    return { ...sensor, label };
  });
}
