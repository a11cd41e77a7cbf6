import type { HostFiles } from '../host/files.js';
import type { Link } from '../host/network/links.js';

/** Debian's place. Distributions that keep it elsewhere build their snmpd without PCI names. */
const DATABASE = '/usr/share/misc/pci.ids';

/** The vendor and model of a PCI card, which is its ifDescr under Debian's snmpd. */
export class PciNames {
  private readonly names = new Map<string, string | undefined>();

  constructor(private readonly files: HostFiles) {}

  of(link: Link): string | undefined {
    const bus = this.files.link(`${link.folder}/device/subsystem`)?.split('/').at(-1);
    if (bus !== 'pci' && bus !== 'virtio') return undefined;
    // A virtio device hangs below the PCI device that carries it.
    const card = bus === 'pci' ? 'device' : 'device/..';
    const [vendor, device] = ['vendor', 'device'].map(
      (id) => /^0x([\da-f]{4})$/.exec(link.text(`${card}/${id}`) ?? '')?.[1],
    );
    if (!vendor || !device) return undefined;
    if (!this.names.has(vendor + device)) this.names.set(vendor + device, this.lookUp(vendor, device));
    return this.names.get(vendor + device);
  }

  private lookUp(vendor: string, device: string): string | undefined {
    const database = this.files.text(DATABASE);
    if (database === undefined) return undefined;
    const [, vendorName, devices = ''] = new RegExp(`^${vendor}  (.*)\\n((?:[\\t#].*\\n)*)`, 'm').exec(database) ?? [];
    if (!vendorName) return `Device ${vendor}:${device}`;
    const deviceName = new RegExp(`^\\t${device}  (.*)`, 'm').exec(devices)?.[1] ?? `Device ${device}`;
    // A copy, since a part of a string keeps the whole of it in memory.
    return structuredClone(`${vendorName} ${deviceName}`);
  }
}
