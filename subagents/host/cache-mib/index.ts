import { type Agent, SetError } from 'agentxd';
import { nsCacheDefaultTimeout, nsCacheEnabled, nsCacheTable } from '../../../mibs/net-snmp-agent-mib.js';
import type { Reading } from '../cache-time.js';
import type { Host } from '../host.js';

const MAX_SECONDS = 86_400;

/** By the OIDs under which snmpd lists them. */
const READINGS: Readonly<Record<string, Reading>> = {
  '.1.3.6.1.2.1.2.2': 'links',
  '.1.3.6.1.2.1.4.24.4': 'routes',
  '.1.3.6.1.2.1.4.24.7': 'routes',
  '.1.3.6.1.2.1.4.34': 'addresses',
  '.1.3.6.1.2.1.25.4.2': 'processes',
};

/** The nsCache group of NET-SNMP-AGENT-MIB. */
export default function cacheMib(agent: Agent, host: Host): void {
  agent.scalar(nsCacheDefaultTimeout, { get: () => Math.ceil(host.settings.cacheMs / 1000) });
  agent.scalar(nsCacheEnabled, { get: () => host.settings.cacheMs > 0 });
  agent.table(nsCacheTable, {
    rows: () =>
      Object.entries(READINGS).map(([nsCachedOID, reading]) => {
        const { timeoutMs, state } = host.cacheTime(reading);
        return { nsCachedOID, nsCacheTimeout: Math.ceil(timeoutMs / 1000), nsCacheStatus: state };
      }),
    test({ values: { nsCacheTimeout = 0, nsCacheStatus } }) {
      if (nsCacheTimeout < 0 || nsCacheTimeout > MAX_SECONDS)
        throw new SetError('wrongValue', { column: 'nsCacheTimeout' });
      if (nsCacheStatus === 'cached' || nsCacheStatus === 'expired')
        throw new SetError('wrongValue', { column: 'nsCacheStatus' });
    },
    done({ index, values: { nsCacheTimeout, nsCacheStatus } }) {
      const time = host.cacheTime(READINGS[index.nsCachedOID]!);
      if (nsCacheTimeout !== undefined) time.chosenMs = nsCacheTimeout * 1000;
      if (nsCacheStatus === 'empty') time.clear();
      else if (nsCacheStatus) time.isDisabled = nsCacheStatus === 'disabled';
    },
  });
}
