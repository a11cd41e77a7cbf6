import type { Row } from 'agentxd';
import type { hrDeviceTable, hrNetworkTable } from '../../../mibs/host-resources-mib.js';
import { hrDeviceNetwork } from '../../../mibs/host-resources-types.js';
import { octets } from '../files.js';
import type { Host } from '../host.js';
import { type Link, servedLinks } from '../network/links.js';
import { andThen, mapInSlices, type Soon } from '../slices.js';
import { DEVICES_PER_KIND, FirstDevice } from './constants.js';

type NetworkRow = Row<typeof hrDeviceTable> & Row<typeof hrNetworkTable>;

const STATUSES = { up: 'running', down: 'down' } as const;

export function networkDevices(host: Host): Soon<NetworkRow[]> {
  return andThen(host.shared(servedLinks)(), (links) =>
    mapInSlices(links, (link) => (link.index < DEVICES_PER_KIND ? networkRow(link) : undefined)),
  );
}

function networkRow(link: Link): NetworkRow {
  return {
    hrDeviceIndex: FirstDevice.network + link.index,
    hrDeviceType: hrDeviceNetwork,
    hrDeviceDescr: octets(`network interface ${link.name}`, 64),
    hrDeviceStatus() {
      const status = link.adminStatus();
      return status && STATUSES[status];
    },
    hrDeviceErrors: link.counters.inErrors + link.counters.outErrors,
    hrNetworkIfIndex: link.index,
  };
}
