/**
 * snmpd's names for the parts of each host MIB, which `-I` switches. A MIB is served if any of them is on. Those that
 * most hosts lack share IF-MIB's session. The master's thread reads this too, so it imports nothing.
 */
export const HOST_MODULES = {
  'IF-MIB': ['ifTable', 'ifXTable', 'dot3StatsTable', 'bridge', 'tunnel', 'sctp'],
  'IP-MIB': [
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
    'ipv6',
  ],
  'IP-FORWARD-MIB': ['ip', 'ipCidrRouteTable', 'inetCidrRouteTable', 'ipDefaultRouterTable'],
  'TCP-MIB': ['tcp', 'tcpTable', 'tcpConnectionTable', 'tcpListenerTable'],
  'UDP-MIB': ['udp', 'udpTable', 'udpEndpointTable'],
  'HOST-RESOURCES-MIB': [
    'hr_system',
    'hrh_storage',
    'hrh_filesys',
    'hr_device',
    'hr_proc',
    'hr_network',
    'hr_disk',
    'hr_partition',
    'hrSWRunTable',
    'hrSWRunPerfTable',
    'hrSWInstalledTable',
  ],
  'UCD-SNMP-MIB': ['proc', 'memory', 'disk_hw', 'loadave', 'vmstat', 'file', 'logmatch'],
  'UCD-DISKIO-MIB': ['diskio'],
  'LM-SENSORS-MIB': ['lmsensorsMib'],
  'NET-SNMP-AGENT-MIB': ['nsCache'],
};
