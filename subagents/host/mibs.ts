import type { Agent } from 'agentxd';
import cacheMib from './cache-mib/index.js';
import type { Host } from './host.js';
import hostResourcesMib from './host-resources-mib/index.js';
import ifMib from './if-mib/index.js';
import ipForwardMib from './ip-forward-mib/index.js';
import ipMib from './ip-mib/index.js';
import lmSensorsMib from './lm-sensors-mib/index.js';
import { HOST_MODULES } from './modules.js';
import tcpMib from './tcp-mib/index.js';
import ucdDiskioMib from './ucd-diskio-mib/index.js';
import ucdSnmpMib from './ucd-snmp-mib/index.js';
import udpMib from './udp-mib/index.js';

export interface HostMib {
  readonly name: string;
  readonly modules: readonly string[];
  setup(agent: Agent, host: Host): void;
}

const mib = (name: keyof typeof HOST_MODULES, setup: HostMib['setup']): HostMib => ({
  name,
  modules: HOST_MODULES[name],
  setup,
});

export const HOST_MIBS: readonly HostMib[] = [
  mib('IF-MIB', ifMib),
  mib('IP-MIB', ipMib),
  mib('IP-FORWARD-MIB', ipForwardMib),
  mib('TCP-MIB', tcpMib),
  mib('UDP-MIB', udpMib),
  mib('HOST-RESOURCES-MIB', hostResourcesMib),
  mib('UCD-SNMP-MIB', ucdSnmpMib),
  mib('UCD-DISKIO-MIB', ucdDiskioMib),
  mib('LM-SENSORS-MIB', lmSensorsMib),
  mib('NET-SNMP-AGENT-MIB', cacheMib),
];
