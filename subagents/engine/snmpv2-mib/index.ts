import { defineSubagent, type Subagent } from 'agentxd';
import * as mib from '../../../mibs/snmpv2-mib.js';
import { type CapabilitiesView, serveCapabilities } from './capabilities.js';
import { serveSystem, type SystemView } from './system.js';

type Mib = typeof mib;
type CounterName = { [Name in keyof Mib]: Mib[Name] extends { type: 'Counter32' } ? Name : never }[keyof Mib];

/** sysORTable. It lists only what is added after it starts. */
export function capabilitiesMib(capabilities: CapabilitiesView): Subagent {
  return defineSubagent({ name: 'SNMPv2-MIB sysORTable', setup: (agent) => serveCapabilities(agent, capabilities) });
}

/** The system group. */
export function systemMib(system: SystemView): Subagent {
  return defineSubagent({
    name: 'SNMPv2-MIB system',
    setup(agent) {
      serveSystem(agent, system);
      agent.capabilities(mib.snmpMIB, 'The SNMP entity: its system group and statistics');
    },
  });
}

/** The counters of the snmp group, the obsolete ones too since pollers graph them. */
export function snmpMib(counters: Readonly<Record<CounterName, number>>): Subagent {
  return defineSubagent({
    name: 'SNMPv2-MIB snmp',
    setup(agent) {
      for (const definition of Object.values(mib)) {
        if (typeof definition !== 'object' || !('type' in definition) || definition.type !== 'Counter32') continue;
        agent.scalar(definition, { get: () => counters[definition.name] });
      }
    },
  });
}

export function setSerialMib(): Subagent {
  return defineSubagent({ name: 'SNMPv2-MIB snmpSet', setup: (agent) => void agent.spinLock(mib.snmpSetSerialNo) });
}
