import type { Agent, Row } from 'agentxd';
import {
  hrDeviceTable,
  hrDiskStorageTable,
  hrNetworkTable,
  hrPartitionTable,
  hrProcessorTable,
} from '../../../mibs/host-resources-mib.js';
import type { Host } from '../host.js';
import { allOf, andThen, mapInSlices, type Soon } from '../slices.js';
import { UNKNOWN_PRODUCT } from './constants.js';
import { diskLister, diskRow } from './disks.js';
import { networkDevices } from './network.js';
import { partitionRows } from './partitions.js';
import { processorDevices, processorLoads } from './processors.js';

export function serveDevices(agent: Agent, host: Host): void {
  const kinds: (() => Soon<Row<typeof hrDeviceTable>[]>)[] = [];
  if (host.isOn('hr_proc')) {
    kinds.push(processorDevices(host));
    host.table(agent, hrProcessorTable, processorLoads(host));
  }
  if (host.isOn('hr_network')) {
    kinds.push(() => networkDevices(host));
    host.table(agent, hrNetworkTable, () => networkDevices(host));
  }
  const listDisks = diskLister(host);
  if (host.isOn('hr_partition'))
    host.table(agent, hrPartitionTable, () => andThen(listDisks(), (disks) => partitionRows(host, disks)));
  if (host.isOn('hr_disk')) {
    const disks = (): Soon<Row<typeof hrDeviceTable>[]> =>
      andThen(listDisks(), (all) => mapInSlices(all, (disk) => diskRow(host.files, disk)));
    kinds.push(disks);
    host.table(agent, hrDiskStorageTable, disks);
  }
  if (!host.isOn('hr_device')) return;
  host.table(agent, hrDeviceTable, () =>
    andThen(allOf(kinds.map((read) => read())), (lists) =>
      mapInSlices(lists.flat(), (row) => ({ hrDeviceID: UNKNOWN_PRODUCT, ...row })),
    ),
  );
}
