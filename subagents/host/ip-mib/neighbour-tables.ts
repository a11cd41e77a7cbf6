import type { Agent, Row } from 'agentxd';
import { ipNetToMediaTable, ipNetToPhysicalTable } from '../../../mibs/ip-mib.js';
import type { Host } from '../host.js';
import { serveTable } from '../network/tables.js';
import type { Soon } from '../slices.js';
import { allNeighbours, arpNeighbours, type Neighbour } from './neighbours.js';

/** RFC 1213. In an index, its NetworkAddress is a 1 and then the IP address (RFC 1212 §4.1.6). */
const atTable = {
  name: 'atTable',
  oid: '.1.3.6.1.2.1.3.1',
  index: [
    { name: 'atIfIndex', type: 'Integer32' },
    { name: 'addressKind', type: 'Integer32' },
    { name: 'atNetAddress', type: 'IpAddress' },
  ],
  columns: {
    atIfIndex: { id: 1, type: 'Integer32' },
    atPhysAddress: { id: 2, type: 'OctetString' },
    atNetAddress: { id: 3, type: 'IpAddress' },
  },
} as const;

export function serveNeighbours(agent: Agent, host: Host): void {
  const items = (): Soon<Neighbour[]> => arpNeighbours(host);
  if (host.isOn('at')) serveTable(agent, host, { definition: atTable, items, toRow: atRow });
  if (host.isOn('ip')) serveTable(agent, host, { definition: ipNetToMediaTable, items, toRow: mediaRow });
  if (host.isOn('inetNetToMediaTable')) {
    serveTable(agent, host, {
      definition: ipNetToPhysicalTable,
      items: () => allNeighbours(host),
      toRow: (neighbour) => physicalRow(neighbour, agent.uptime()),
    });
  }
}

function atRow({ ifIndex, address, physicalAddress }: Neighbour): Row<typeof atTable> {
  return { atIfIndex: ifIndex, addressKind: 1, atNetAddress: address, atPhysAddress: physicalAddress };
}

function mediaRow({ ifIndex, address, physicalAddress, type }: Neighbour): Row<typeof ipNetToMediaTable> {
  return {
    ipNetToMediaIfIndex: ifIndex,
    ipNetToMediaNetAddress: address,
    ipNetToMediaPhysAddress: physicalAddress,
    ipNetToMediaType: type,
  };
}

function physicalRow(neighbour: Neighbour, uptime: number): Row<typeof ipNetToPhysicalTable> {
  const { secondsSinceUpdate: age } = neighbour;
  return {
    ipNetToPhysicalIfIndex: neighbour.ifIndex,
    ipNetToPhysicalNetAddressType: neighbour.version,
    ipNetToPhysicalNetAddress: neighbour.address,
    ipNetToPhysicalPhysAddress: neighbour.physicalAddress,
    ipNetToPhysicalLastUpdated: age === undefined ? undefined : Math.max(uptime - 100 * age, 0),
    ipNetToPhysicalType: neighbour.type,
    ipNetToPhysicalState: neighbour.state,
    ipNetToPhysicalRowStatus: 'active',
  };
}
