import type { HostFiles } from '../files.js';

const MAX_DEPTH = 8;
const hex = (value: number, digits = 1): string => value.toString(16).padStart(digits, '0');

/** For each bus: what a device's name looks like, and how the numbers in it go into a chip's name. */
const BUSES: Readonly<Record<string, (device: string) => string | undefined>> = {
  platform: (device) => `isa-${hex(Number(/^\w+\.(\d+)/.exec(device)?.[1] ?? 0), 4)}`,
  acpi: () => 'acpi-0',
  i2c: numbered(/^(\d+)-(\w+)$/, (bus, address) => `i2c-${bus}-${hex(parseInt(address, 16), 2)}`),
  spi: numbered(/^spi(\d+)\.(\d+)$/, (bus, address) => `spi-${bus}-${hex(Number(address))}`),
  pci: numbered(/^(\w+):(\w+):(\w+)\.(\w+)$/, (...parts) => {
    const [domain = 0, bus = 0, slot = 0, part = 0] = parts.map((text) => parseInt(text, 16));
    return `pci-${hex(domain * 0x1_0000 + bus * 0x100 + slot * 8 + part, 4)}`;
  }),
  hid: numbered(/^(\w+):\w+:\w+\.(\w+)$/, (bus, id) => `hid-${parseInt(bus, 16)}-${hex(parseInt(id, 16))}`),
  mdio_bus: (device) => `mdio-${hex(Number(/^[^:]+:(\d+)/.exec(device)?.[1] ?? 0))}`,
  scsi: numbered(
    /^(\d+):(\d+):(\d+):(\w+)$/,
    (adapter, bus, target, unit) => `scsi-${adapter}-${hex(+bus * 0x100 + +target * 0x10 + parseInt(unit, 16))}`,
  ),
};

function numbered(pattern: RegExp, name: (...parts: string[]) => string): (device: string) => string | undefined {
  return (device) => {
    const match = pattern.exec(device);
    return match ? name(...match.slice(1)) : undefined;
  };
}

/** As `sensors` and snmpd name a chip, such as coretemp-isa-0001: by the nearest device above it that is on a bus. */
export function chipName(files: HostFiles, entry: string, driver: string): string {
  for (let depth = 0, path = `${entry}/device`; depth < MAX_DEPTH; depth++, path += '/device') {
    const device = files.link(path)?.split('/').at(-1);
    if (device === undefined) break;
    const bus = files.link(`${path}/subsystem`)?.split('/').at(-1) ?? '';
    const place = Object.hasOwn(BUSES, bus) ? BUSES[bus]!(device) : undefined;
    if (place) return `${driver}-${place}`;
  }
  return `${driver}-virtual-0`;
}
