import { defineSubagent, type Subagent } from 'agentxd';
import { nsExtendNumEntries } from '../../mibs/net-snmp-extend-mib.js';

const LAST_PRIORITY = 255;

/** Says that there are no scripts without a thread to say it. Any other registration of the object wins. */
export function noScripts(isTrue: () => boolean): Subagent {
  return defineSubagent({
    name: 'no scripts',
    setup(agent) {
      agent.scalar(nsExtendNumEntries, { priority: LAST_PRIORITY, get: () => (isTrue() ? 0 : undefined) });
    },
  });
}
