import type { Agent } from 'agentxd';
import type { Host } from './host.js';

export interface HostMib {
  readonly name: string;
  /** snmpd's names for its parts, which `-I` switches. It is loaded if any of them is on. */
  readonly modules: readonly string[];
  load(): Promise<{ default(agent: Agent, host: Host): void | Promise<void> }>;
}

/** The master's thread reads this list too, so it imports nothing until `load` is called. */
export const HOST_MIBS: readonly HostMib[] = [
  { name: 'IF-MIB', modules: ['ifTable', 'ifXTable', 'dot3StatsTable'], load: () => import('../if-mib/index.js') },
  {
    name: 'IP-MIB',
    modules: [
      'ip',
      'ip_scalars',
      'at',
      'icmp',
      'ipSystemStatsTable',
      'ipIfStatsTable',
      'ipAddressTable',
      'ipAddressPrefixTable',
      'inetNetToMediaTable',
      'ipv6ScopeZoneIndexTable',
    ],
    load: () => import('../ip-mib/index.js'),
  },
  {
    name: 'IP-FORWARD-MIB',
    modules: ['ip', 'ipCidrRouteTable', 'inetCidrRouteTable', 'ipDefaultRouterTable'],
    load: () => import('../ip-forward-mib/index.js'),
  },
  {
    name: 'TCP-MIB',
    modules: ['tcp', 'tcpTable', 'tcpConnectionTable', 'tcpListenerTable'],
    load: () => import('../tcp-mib/index.js'),
  },
  { name: 'UDP-MIB', modules: ['udp', 'udpTable', 'udpEndpointTable'], load: () => import('../udp-mib/index.js') },
  {
    name: 'HOST-RESOURCES-MIB',
    modules: [
      'hr_system',
      'hrh_storage',
      'hrh_filesys',
      'hr_device',
      'hr_proc',
      'hr_network',
      'hr_disk',
      'hrSWRunTable',
      'hrSWRunPerfTable',
      'hrSWInstalledTable',
    ],
    load: () => import('../host-resources-mib/index.js'),
  },
  {
    name: 'UCD-SNMP-MIB',
    modules: ['proc', 'memory', 'disk_hw', 'loadave', 'vmstat', 'file'],
    load: () => import('../ucd-snmp-mib/index.js'),
  },
  { name: 'UCD-DISKIO-MIB', modules: ['diskio'], load: () => import('../ucd-diskio-mib/index.js') },
  { name: 'LM-SENSORS-MIB', modules: ['lmsensorsMib'], load: () => import('../lm-sensors-mib/index.js') },
];
