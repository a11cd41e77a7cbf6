import type { Row } from 'agentxd';
import * as mib from '../../../mibs/bridge-mib.js';
import type { Host } from '../host.js';
import { ZERO_DOT_ZERO } from '../network/inet.js';
import type { Link } from '../network/links.js';
import { MibReader } from '../optional/reader.js';
import { mapInSlices, type Soon } from '../slices.js';
import { type Bridge, type Port, readBridges, readStations, runsSpanningTree } from './bridges.js';

/** In the kernel's order, from 0. */
const PORT_STATES = ['disabled', 'listening', 'learning', 'forwarding', 'blocking'] as const;
/** The kernel's BR_HOLD_TIME. */
const HOLD_CENTISECONDS = 100;
const MAX_SHORT_COST = 65_535;

const BASE = [mib.dot1dBaseBridgeAddress, mib.dot1dBaseNumPorts, mib.dot1dBaseType];
const SPANNING_TREE = [
  mib.dot1dStpProtocolSpecification,
  mib.dot1dStpPriority,
  mib.dot1dStpDesignatedRoot,
  mib.dot1dStpRootCost,
  mib.dot1dStpRootPort,
  mib.dot1dStpMaxAge,
  mib.dot1dStpHelloTime,
  mib.dot1dStpHoldTime,
  mib.dot1dStpForwardDelay,
  mib.dot1dStpBridgeMaxAge,
  mib.dot1dStpBridgeHelloTime,
  mib.dot1dStpBridgeForwardDelay,
];

/** RFC 4188, from sysfs. */
export function bridgeMib(host: Host, names: () => Soon<readonly string[]>): MibReader {
  const bridges = host.cached(async () => readBridges(host, await names()));
  const ports = async (): Promise<Port[]> => (await bridges()).flatMap((bridge) => bridge.ports);
  const withTree = async (): Promise<Bridge | undefined> =>
    (await bridges()).find(({ link }) => runsSpanningTree(link));
  return new MibReader(host)
    .scalars(BASE, async () => {
      const [first] = await bridges();
      if (!first) return {};
      return {
        dot1dBaseBridgeAddress: bridgeId(first.link, 'bridge/bridge_id')?.subarray(2),
        dot1dBaseNumPorts: (await ports()).length,
        dot1dBaseType: 'transparent-only',
      };
    })
    .table(mib.dot1dBasePortTable, async () => mapInSlices(await ports(), basePortRow))
    .scalars(SPANNING_TREE, async () => treeValues((await withTree())?.link))
    .table(mib.dot1dStpPortTable, async () => mapInSlices((await withTree())?.ports ?? [], treePortRow))
    .scalars([mib.dot1dTpAgingTime], async () => {
      const centiseconds = (await bridges())[0]?.link.number('bridge/ageing_time');
      return { dot1dTpAgingTime: centiseconds && Math.round(centiseconds / 100) };
    })
    .table(mib.dot1dTpFdbTable, async () => {
      const stations = await Promise.all((await bridges()).map((bridge) => readStations(host, bridge)));
      return mapInSlices(stations.flat(), ({ address, port, isLocal }): Row<typeof mib.dot1dTpFdbTable> => ({
        dot1dTpFdbAddress: address,
        dot1dTpFdbPort: port,
        dot1dTpFdbStatus: isLocal ? 'self' : 'learned',
      }));
    })
    .table(mib.dot1dTpPortTable, async () => mapInSlices(await ports(), trafficRow));
}

/** The kernel writes the priority, a dot and the address. */
function bridgeId(link: Link, attribute: string): Buffer | undefined {
  const id = Buffer.from(link.text(attribute)?.replace('.', '') ?? '', 'hex');
  return id.length === 8 ? id : undefined;
}

function basePortRow({ link, number }: Port): Row<typeof mib.dot1dBasePortTable> {
  return { dot1dBasePort: number, dot1dBasePortIfIndex: link.index, dot1dBasePortCircuit: ZERO_DOT_ZERO };
}

function treeValues(link: Link | undefined): Record<string, unknown> {
  if (!link) return {};
  const fact = (name: string): number | undefined => link.number(`bridge/${name}`);
  // sysfs has the times in use, which are the root's.
  const own = (name: string): number | undefined => (fact('root_port') === 0 ? fact(name) : undefined);
  return {
    dot1dStpProtocolSpecification: 'ieee8021d',
    dot1dStpPriority: fact('priority'),
    dot1dStpDesignatedRoot: bridgeId(link, 'bridge/root_id'),
    dot1dStpRootCost: fact('root_path_cost'),
    dot1dStpRootPort: fact('root_port'),
    dot1dStpMaxAge: fact('max_age'),
    dot1dStpHelloTime: fact('hello_time'),
    dot1dStpHoldTime: HOLD_CENTISECONDS,
    dot1dStpForwardDelay: fact('forward_delay'),
    dot1dStpBridgeMaxAge: own('max_age'),
    dot1dStpBridgeHelloTime: own('hello_time'),
    dot1dStpBridgeForwardDelay: own('forward_delay'),
  };
}

function treePortRow({ link, number }: Port): Row<typeof mib.dot1dStpPortTable> {
  const fact = (name: string): number | undefined => link.number(`brport/${name}`);
  const [id, cost, designated] = [fact('port_id'), fact('path_cost'), fact('designated_port')];
  return {
    dot1dStpPort: number,
    dot1dStpPortPriority: id && (id >> 8) & 0xfc,
    dot1dStpPortState: PORT_STATES[fact('state') ?? NaN],
    dot1dStpPortEnable: link.adminStatus() === 'up' ? 'enabled' : 'disabled',
    dot1dStpPortPathCost: cost && Math.min(cost, MAX_SHORT_COST),
    dot1dStpPortDesignatedRoot: bridgeId(link, 'brport/designated_root'),
    dot1dStpPortDesignatedCost: fact('designated_cost'),
    dot1dStpPortDesignatedBridge: bridgeId(link, 'brport/designated_bridge'),
    dot1dStpPortDesignatedPort: designated === undefined ? undefined : Uint8Array.of(designated >> 8, designated),
    dot1dStpPortPathCost32: cost,
  };
}

function trafficRow({ link, number }: Port): Row<typeof mib.dot1dTpPortTable> {
  return {
    dot1dTpPort: number,
    dot1dTpPortMaxInfo: link.number('mtu'),
    dot1dTpPortInFrames: link.counters.inPackets,
    dot1dTpPortOutFrames: link.counters.outPackets,
    dot1dTpPortInDiscards: link.counters.inDrops,
  };
}
