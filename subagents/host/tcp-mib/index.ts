import type { Agent, Row } from 'agentxd';
import * as mib from '../../../mibs/tcp-mib.js';
import type { Host } from '../host.js';
import { type Socket, socketsOf } from '../network/sockets.js';
import { serveStatistics } from '../network/statistics.js';
import { serveTable } from '../network/tables.js';

type State = keyof typeof mib.tcpConnTable.columns.tcpConnState.enums;

/** In the kernel's order, from 1. */
const STATES: readonly State[] = [
  'established',
  'synSent',
  'synReceived',
  'finWait1',
  'finWait2',
  'timeWait',
  'closed',
  'closeWait',
  'lastAck',
  'listen',
  'closing',
  'synReceived',
];

const SCALARS = [
  mib.tcpRtoAlgorithm,
  mib.tcpRtoMin,
  mib.tcpRtoMax,
  mib.tcpMaxConn,
  mib.tcpActiveOpens,
  mib.tcpPassiveOpens,
  mib.tcpAttemptFails,
  mib.tcpEstabResets,
  mib.tcpCurrEstab,
  mib.tcpInSegs,
  mib.tcpOutSegs,
  mib.tcpRetransSegs,
  mib.tcpInErrs,
  mib.tcpOutRsts,
  mib.tcpHCInSegs,
  mib.tcpHCOutSegs,
];

export default function tcpMib(agent: Agent, host: Host): void {
  if (host.isOn('tcp')) {
    agent.capabilities(mib.tcpMIB, 'TCP counters, connections and listeners');
    serveStatistics(agent, host, SCALARS);
  }
  if (host.isOn('tcpTable')) {
    serveTable(agent, host, {
      definition: mib.tcpConnTable,
      items: socketsOf(host, 'tcp', ['ipv4']),
      toRow: connRow,
    });
  }
  if (host.isOn('tcpConnectionTable'))
    serveTable(agent, host, {
      definition: mib.tcpConnectionTable,
      items: socketsOf(host, 'tcp'),
      toRow: connectionRow,
    });
  if (host.isOn('tcpListenerTable')) {
    // The kernel lists the listeners first, so the connections, which may be very many, need not be read.
    const listeners = socketsOf(host, 'tcp', undefined, STATES.indexOf('listen') + 1);
    serveTable(agent, host, { definition: mib.tcpListenerTable, items: listeners, toRow: listenerRow });
  }
}

function stateOf({ state }: Socket): State | undefined {
  return STATES[state - 1];
}

function connRow(socket: Socket): Row<typeof mib.tcpConnTable> {
  return {
    tcpConnLocalAddress: socket.localAddress as string,
    tcpConnLocalPort: socket.localPort,
    tcpConnRemAddress: socket.remoteAddress as string,
    tcpConnRemPort: socket.remotePort,
    tcpConnState: stateOf(socket),
  };
}

function connectionRow(socket: Socket): Row<typeof mib.tcpConnectionTable> | undefined {
  if (stateOf(socket) === 'listen') return undefined;
  return {
    tcpConnectionLocalAddressType: socket.version,
    tcpConnectionLocalAddress: socket.localAddress,
    tcpConnectionLocalPort: socket.localPort,
    tcpConnectionRemAddressType: socket.version,
    tcpConnectionRemAddress: socket.remoteAddress,
    tcpConnectionRemPort: socket.remotePort,
    tcpConnectionState: stateOf(socket),
    tcpConnectionProcess: socket.owner,
  };
}

function listenerRow(socket: Socket): Row<typeof mib.tcpListenerTable> | undefined {
  if (stateOf(socket) !== 'listen') return undefined;
  return {
    tcpListenerLocalAddressType: socket.version,
    tcpListenerLocalAddress: socket.localAddress,
    tcpListenerLocalPort: socket.localPort,
    tcpListenerProcess: socket.owner,
  };
}
