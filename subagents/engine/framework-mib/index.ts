import { defineSubagent, type Subagent } from 'agentxd';
import * as framework from '../../../mibs/snmp-framework-mib.js';
import * as mpd from '../../../mibs/snmp-mpd-mib.js';

const STATISTICS = [mpd.snmpUnknownSecurityModels, mpd.snmpInvalidMsgs, mpd.snmpUnknownPDUHandlers];

export interface EngineIdentity {
  /** False while the ID and boots are not stored, and so may not be given out. */
  readonly ready: boolean;
  readonly engineId: Uint8Array;
  readonly boots: number;
  readonly time: number;
}

/** SNMP-FRAMEWORK-MIB (RFC 3411 §5). `maxMessageSize` is the least that any transport carries. */
export function frameworkMib(engine: EngineIdentity, maxMessageSize: number): Subagent {
  return defineSubagent({
    name: 'framework-mib',
    setup(agent) {
      agent.scalar(framework.snmpEngineID, { get: () => (engine.ready ? engine.engineId : undefined) });
      agent.scalar(framework.snmpEngineBoots, { get: () => (engine.ready ? engine.boots : undefined) });
      agent.scalar(framework.snmpEngineTime, { get: () => engine.time });
      agent.scalar(framework.snmpEngineMaxMessageSize, { get: () => maxMessageSize });
      agent.capabilities(framework.snmpFrameworkMIBCompliance, "The SNMP engine's identity and clock");
    },
  });
}

/** SNMP-MPD-MIB (RFC 3412 §5) */
export function mpdMib(counters: Readonly<Record<(typeof STATISTICS)[number]['name'], number>>): Subagent {
  return defineSubagent({
    name: 'mpd-mib',
    setup(agent) {
      for (const counter of STATISTICS) agent.scalar(counter, { get: () => counters[counter.name] });
      agent.capabilities(mpd.snmpMPDCompliance, 'Messages that could not be dispatched');
    },
  });
}
