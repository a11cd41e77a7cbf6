import { describe, expect, it } from 'vitest';
import { startDaemon } from '../../support/daemon.js';
import { lacksSnmpTools } from '../../support/requirements.js';

describe.skipIf(lacksSnmpTools())('extend', () => {
  it('serves the output of a program', async () => {
    const { snmp } = await startDaemon({ config: 'extend a /bin/echo Hello there' });
    expect(await snmp.value('.1.3.6.1.4.1.8072.1.3.2.3.1.1.1.97')).toBe('STRING: "Hello there"');
  });
});
