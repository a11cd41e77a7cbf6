import type { HostFiles } from '../files.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { chipName } from './chip-name.js';

const HWMON = '/sys/class/hwmon';

export type SensorKind = 'voltage' | 'fan' | 'temperature';

/** The files with values, in the order in which libsensors, and so snmpd, takes a chip's sensors. */
const INPUTS: readonly (readonly [pattern: RegExp, kind: SensorKind])[] = [
  [/^in(\d+)_input$/, 'voltage'],
  [/^fan(\d+)_input$/, 'fan'],
  [/^temp(\d+)_input$/, 'temperature'],
  [/^cpu(\d+)_vid$/, 'voltage'],
];

export interface Sensor {
  /** Stays the same when a driver is loaded again and its hwmon number changes. */
  readonly id: string;
  readonly kind: SensorKind;
  readonly chip: string;
  /** The kernel's, which may repeat. */
  readonly label: string;
  /** The file with its value. */
  readonly input: string;
}

/** Reads names only: the kernel's Documentation/hwmon/sysfs-interface.rst. */
export function findSensors(files: HostFiles): Soon<Sensor[]> {
  const chips = new Set<string>();
  // Unsorted, which is the order in which snmpd numbers them.
  const found = mapInSlices([...files.entries(HWMON)], (name) => sensorsOf(files, `${HWMON}/${name}`, chips));
  return andThen(found, (lists) => lists.flat());
}

function sensorsOf(files: HostFiles, entry: string, chips: Set<string>): Sensor[] {
  const line = (path: string): string | undefined => files.text(path)?.replace(/\n$/, '');
  // Older drivers keep their files with the device.
  const folder = line(`${entry}/name`) === undefined ? `${entry}/device` : entry;
  const driver = line(`${folder}/name`);
  if (driver === undefined) return [];
  const chip = distinct(chipName(files, entry, driver), chips);
  const names = files.list(folder);
  return INPUTS.flatMap(([pattern, kind]) =>
    names
      .filter((name) => pattern.test(name))
      .sort((a, b) => Number(pattern.exec(a)![1]) - Number(pattern.exec(b)![1]))
      .map((name) => {
        const sensor = name.replace(/_input$/, '');
        const label = line(`${folder}/${sensor}_label`) || sensor;
        return { id: `${chip} ${sensor}`, kind, chip, label, input: `${folder}/${name}` };
      }),
  );
}

/** Takes `name`, or if it is taken, that name with a number. */
export function distinct(name: string, taken: Set<string>): string {
  let free = name;
  for (let copy = 2; taken.has(free); copy++) free = `${name}-${copy}`;
  taken.add(free);
  return free;
}
