import { defineSubagent, type Subagent } from 'agentxd';
import * as mib from '../../mibs/snmpv2-mib.js';
import { type CapabilitiesView, serveCapabilities } from './capabilities.js';
import { serveSystem, type SystemView } from './system.js';

type Mib = typeof mib;
type CounterName = { [Name in keyof Mib]: Mib[Name] extends { type: 'Counter32' } ? Name : never }[keyof Mib];

/** The system group and sysORTable. */
export function systemMib(system: SystemView, capabilities: CapabilitiesView): Subagent {
  return defineSubagent({
    name: 'SNMPv2-MIB system',
    setup(agent) {
      serveSystem(agent, system);
      serveCapabilities(agent, capabilities);
      agent.capabilities(mib.snmpMIB, 'The SNMP entity: its system group and statistics');
    },
  });
}

/** The counters of the snmp group, the obsolete ones too since pollers graph them, and snmpSetSerialNo. */
export function snmpMib(counters: Readonly<Record<CounterName, number>>): Subagent {
  return defineSubagent({
    name: 'SNMPv2-MIB snmp',
    setup(agent) {
      for (const definition of Object.values(mib)) {
        if (typeof definition !== 'object' || !('type' in definition) || definition.type !== 'Counter32') continue;
        agent.scalar(definition, { get: () => counters[definition.name] });
      }
      agent.spinLock(mib.snmpSetSerialNo);
    },
  });
}
