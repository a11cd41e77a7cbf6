import type { Agent, Row } from 'agentxd';
import * as mib from '../../../mibs/udp-mib.js';
import type { Host } from '../host.js';
import { type Socket, socketsOf } from '../network/sockets.js';
import { serveStatistics } from '../network/statistics.js';
import { serveTable } from '../network/tables.js';

const SCALARS = [
  mib.udpInDatagrams,
  mib.udpNoPorts,
  mib.udpInErrors,
  mib.udpOutDatagrams,
  mib.udpHCInDatagrams,
  mib.udpHCOutDatagrams,
];

export default function udpMib(agent: Agent, host: Host): void {
  if (host.isOn('udp')) {
    agent.capabilities(mib.udpMIB, 'UDP counters and endpoints');
    serveStatistics(agent, host, SCALARS);
  }
  if (host.isOn('udpTable')) {
    serveTable(agent, host, {
      definition: mib.udpTable,
      items: socketsOf(host, 'udp', ['ipv4']),
      toRow: (socket) => ({ udpLocalAddress: socket.localAddress as string, udpLocalPort: socket.localPort }),
    });
  }
  if (host.isOn('udpEndpointTable')) {
    serveTable(agent, host, {
      definition: mib.udpEndpointTable,
      items: socketsOf(host, 'udp'),
      toRow: endpointRow,
    });
  }
}

function endpointRow(socket: Socket): Row<typeof mib.udpEndpointTable> {
  return {
    udpEndpointLocalAddressType: socket.version,
    udpEndpointLocalAddress: socket.localAddress,
    udpEndpointLocalPort: socket.localPort,
    udpEndpointRemoteAddressType: socket.version,
    udpEndpointRemoteAddress: socket.remoteAddress,
    udpEndpointRemotePort: socket.remotePort,
    // A socket of the kernel's own may have no inode, and an instance is never 0.
    udpEndpointInstance: socket.inode >>> 0 || 1,
    udpEndpointProcess: socket.owner,
  };
}
