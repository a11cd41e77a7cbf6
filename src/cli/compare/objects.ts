/** What a comparison has to know of the standard objects, beyond what their MIBs declare. */
import { isWithin, type Oid, parseOid } from '../../../protocol/oid.js';
import { splitInstance } from '../../../protocol/smi/instance.js';
import { indexOf, type MibNode } from '../../../protocol/smi/node.js';
import { Type, type Value, type Varbind } from '../../../protocol/value.js';

const anyOf = (patterns: string): RegExp => new RegExp(`^(${patterns.trim().split(/\s+/).join('|')})$`);

/** They are neither counters nor gauges, yet they move, and often too slowly for two walks to show it. */
const MOVING = anyOf(`
  hrSystemDate hrStorageUsed hrProcessorLoad laLoad.* diskIOLA.* ss(?!Index|ErrorName).* prCount fileSize
  mem(Avail|TotalFree|Shared|Buffer|Cached|SysAvail).* dsk(Avail|Used|Percent).* snmpEngine(Time|Boots) .*SpinLock
  snmpSetSerialNo`);
const STEADY_GAUGES = anyOf('ifSpeed ifHighSpeed');

/** Their rows come and go: processes, sockets and neighbours. The trial itself adds some. */
const FLEETING_ROWS = anyOf(`
  hrSWRun(Perf)?Entry tcp(Conn|Connection|Listener)Entry udp(Endpoint)?Entry atEntry ipNetTo(Media|Physical)Entry`);

/** The column by which people know a row, in tables where the agent chooses the index, or a part of it. */
const ROW_NAMES = anyOf(`
  ifDescr hrStorageDescr hrFSMountPoint hrDeviceDescr hrSWInstalledName dskPath diskIODevice prNames extNames fileName
  lm.*SensorsDevice inetCidrRouteIfIndex`);

const EXIT_STATUS = anyOf('nsExtendResult extResult');

export function movesByItself(node: MibNode | undefined, { type }: Value): boolean {
  if (type === Type.Counter32 || type === Type.Counter64 || type === Type.TimeTicks) return true;
  return type === Type.Gauge32 ? !STEADY_GAUGES.test(node?.name ?? '') : MOVING.test(node?.name ?? '');
}

/** What tells a row from the others under either agent. `column` is one that `namesItsRow`. */
export function rowName(column: MibNode, { name, value }: Varbind): string {
  if (value.data instanceof Uint8Array) return Buffer.from(value.data).toString('latin1');
  const { values } = splitInstance(indexOf(column), name.slice(column.oid.length));
  return [
    value.data,
    ...values.filter(({ part }) => part.node?.name !== 'inetCidrRoutePolicy').map(({ arcs }) => arcs),
  ].join(' ');
}

export const hasFleetingRows = (node: MibNode | undefined): boolean => FLEETING_ROWS.test(node?.row?.name ?? '');
export const namesItsRow = (node: MibNode | undefined): boolean => ROW_NAMES.test(node?.name ?? '');
export const isExitStatus = (node: MibNode | undefined): boolean => EXIT_STATUS.test(node?.name ?? '');

export interface Subtree {
  readonly oid: Oid;
  readonly name: string;
}

const subtrees = (names: Record<string, string>): Subtree[] =>
  Object.entries(names).map(([name, oid]) => ({ name, oid: parseOid(oid) }));

/** They describe the agent's program, not the host, and so differ between any two programs. */
const OWN_WORKINGS = subtrees({
  sysORTable: '.1.3.6.1.2.1.1.9',
  'NOTIFICATION-LOG-MIB': '.1.3.6.1.2.1.92',
  'UCD-DLMOD-MIB': '.1.3.6.1.4.1.2021.13.14',
  'UCD-SNMP-MIB::logMatchMaxEntries': '.1.3.6.1.4.1.2021.16.1',
  'UCD-SNMP-MIB::version': '.1.3.6.1.4.1.2021.100',
  'UCD-SNMP-MIB::snmperrs': '.1.3.6.1.4.1.2021.101',
  'UCD-SNMP-MIB::mrTable': '.1.3.6.1.4.1.2021.102',
  'NET-SNMP-AGENT-MIB::nsMibRegistry': '.1.3.6.1.4.1.8072.1.2',
  'NET-SNMP-AGENT-MIB::nsCache': '.1.3.6.1.4.1.8072.1.5',
  'NET-SNMP-AGENT-MIB::nsConfiguration': '.1.3.6.1.4.1.8072.1.7',
  'NET-SNMP-AGENT-MIB::nsTransactions': '.1.3.6.1.4.1.8072.1.8',
  'NET-SNMP-VACM-MIB': '.1.3.6.1.4.1.8072.1.9',
  snmpEngineMaxMessageSize: '.1.3.6.1.6.3.10.2.1.4',
  'SNMP-VIEW-BASED-ACM-MIB': '.1.3.6.1.6.3.16',
});

/** Each program describes a sink's line in its own way, snmpd with the community. A row that is gone is still a loss. */
const SINKS = subtrees({ 'SNMP-TARGET-MIB': '.1.3.6.1.6.3.12', 'SNMP-NOTIFICATION-MIB': '.1.3.6.1.6.3.13' });

/** What snmpd and common subagents serve from modules that need not be loaded here. */
const OTHER_MODULES = subtrees({
  'LLDP-MIB': '.1.0.8802.1.1.2',
  'IPV6-TCP-MIB': '.1.3.6.1.2.1.6.16',
  'IPV6-UDP-MIB': '.1.3.6.1.2.1.7.6',
  'OSPF-MIB': '.1.3.6.1.2.1.14',
  'BGP4-MIB': '.1.3.6.1.2.1.15',
  'MTA-MIB': '.1.3.6.1.2.1.28',
  'IPV6-MIB': '.1.3.6.1.2.1.55',
  'DISMAN-SCHEDULE-MIB': '.1.3.6.1.2.1.63',
  'DISMAN-EVENT-MIB': '.1.3.6.1.2.1.88',
  'SCTP-MIB': '.1.3.6.1.2.1.104',
  'TUNNEL-MIB': '.1.3.6.1.2.1.10.131',
  'KEEPALIVED-MIB': '.1.3.6.1.4.1.9586.100.5',
});

export const ownWorkingsAt = (name: Oid, isServed: boolean): Subtree | undefined =>
  [...OWN_WORKINGS, ...(isServed ? SINKS : [])].find(({ oid }) => isWithin(name, oid));
export const moduleAt = (name: Oid): Subtree | undefined => OTHER_MODULES.find(({ oid }) => isWithin(name, oid));
