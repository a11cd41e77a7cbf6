import type { Row } from 'agentxd';
import type { hrDeviceTable, hrDiskStorageTable } from '../../../mibs/host-resources-mib.js';
import { hrDeviceDiskStorage } from '../../../mibs/host-resources-types.js';
import { lastOf } from '../cached.js';
import { type HostFiles, octets } from '../files.js';
import type { Host } from '../host.js';
import { mapInSlices, type Soon } from '../slices.js';
import { capped, fromHostText } from '../system/common.js';
import { DEVICES_PER_KIND, FirstDevice } from './constants.js';

type DiskRow = Row<typeof hrDeviceTable> & Row<typeof hrDiskStorageTable>;

const NOT_A_DISK = /^(loop|z?ram)\d/;
/** snmpd has a fixed block of indexes for the first few disks of these kinds. */
const BLOCK = 16;
const FIRST_SCSI = BLOCK;
const FIRST_RAID = 2 * BLOCK;
const FIRST_OTHER = 4 * BLOCK;
const LABELS: readonly (readonly [names: RegExp, label: string])[] = [
  [/^sd/, 'SCSI disk'],
  [/^md/, 'RAID disk'],
  [/^dm-/, 'LVM volume'],
];

export interface Disk {
  /** As /sys/block has it. */
  readonly name: string;
  readonly device: string;
  readonly index: number;
}

/** From sysfs: no device is opened, so none can block, and root is not needed. */
export function diskLister(host: Host): () => Soon<Disk[]> {
  const { files } = host;
  const others = new Map<string, number>();
  const placeOf = (name: string): number =>
    fixedPlace(name) ?? others.get(name) ?? others.set(name, FIRST_OTHER + others.size).get(name)!;
  const last = lastOf<string[]>();
  return () => {
    const ignored = host.settings.system.ignoredDisks.map((source) => new RegExp(source));
    const names = last(files.deviceStamp(), () =>
      files
        .list('/sys/block')
        .filter((name) => !NOT_A_DISK.test(name))
        .sort(),
    );
    return mapInSlices(names, (name) => {
      const [device, place] = [devicePath(files, name), placeOf(name)];
      if (place >= DEVICES_PER_KIND || ignored.some((pattern) => pattern.test(fromHostText(device)))) return undefined;
      return { name, device, index: FirstDevice.disk + place };
    });
  };
}

function fixedPlace(name: string): number | undefined {
  if (/^sd[a-p]$/.test(name)) return FIRST_SCSI + name.charCodeAt(2) - 'a'.charCodeAt(0);
  return /^md(\d|1[0-5])$/.test(name) ? FIRST_RAID + Number(name.slice(2)) : undefined;
}

function devicePath(files: HostFiles, name: string): string {
  const mapped = name.startsWith('dm-') && files.text(`/sys/block/${name}/dm/name`)?.replace(/\n$/, '');
  // sysfs writes a slash in a name as "!".
  return mapped ? `/dev/mapper/${mapped}` : `/dev/${name.replaceAll('!', '/')}`;
}

export function diskRow(files: HostFiles, { name, device, index }: Disk): DiskRow | undefined {
  const fact = (file: string): number | undefined => files.number(`/sys/block/${name}/${file}`);
  const sectors = fact('size');
  if (!sectors) return undefined;
  return {
    hrDeviceIndex: index,
    hrDeviceType: hrDeviceDiskStorage,
    hrDeviceDescr: octets(`${LABELS.find(([names]) => names.test(name))?.[1] ?? 'Disk'} (${device})`, 64),
    hrDiskStorageAccess: () => (['readWrite', 'readOnly'] as const)[fact('ro') ?? NaN],
    hrDiskStorageMedia: 'unknown',
    hrDiskStorageRemoveble: () => [false, true][fact('removable') ?? NaN],
    hrDiskStorageCapacity: capped(sectors / 2),
  };
}
