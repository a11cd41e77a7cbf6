import { describe, expect, it, onTestFinished } from 'vitest';
import { startDaemon } from '../support/daemon.js';
import { startSnmpd, startSnmptrapd } from '../support/net-snmp-daemons.js';
import { run } from '../support/process.js';
import { lacksProgram, lacksSnmpTools } from '../support/requirements.js';
import { scratchFolder } from '../support/scratch.js';
import { netSnmpEnvironment } from '../support/snmp-tools.js';

const [NAMED, PLAIN] = [77, 78].map((arc) => `.1.3.6.1.4.1.8072.9999.0.${arc}`);
const NARROWED = `group g v2c narrowed\naccess g "" any noauth exact none none _all_`;

describe.skipIf(lacksSnmpTools() || lacksProgram('snmpd', 'snmpd') || lacksProgram('snmptrapd', 'snmptrapd'))(
  'a notification in a named context',
  () => {
    it.each(['snmpd', 'agentxd'])('reaches the v1 and v2c sinks of %s, and v3 sinks with its context', async (kind) => {
      const trapd = await startSnmptrapd('createUser -e 0x8000000007 u');
      onTestFinished(trapd.dispose);
      const folder = scratchFolder();
      const { address } = trapd;
      const config = `master agentx\nagentXSocket ${folder}/master\nexactEngineID 0x8000000007\ncreateUser u
        trapsink ${address} one\ntrap2sink ${address} two\ntrapsess -v3 -e 0x8000000007 -l noAuthNoPriv -u u ${address}
        ${NARROWED}\ntrap2sink -name narrowed ${address} three`;
      if (kind === 'snmpd') onTestFinished((await startSnmpd(config)).dispose);
      else await startDaemon({ config });
      for (const words of [['-c', 'lab', NAMED], [PLAIN]])
        await run('agentxtrap', ['-x', `${folder}/master`, ...words], { env: netSnmpEnvironment(folder) });
      await trapd.received(PLAIN, 3);
      await trapd.received('|.77|');
      const senders = (await trapd.received(NAMED, 2)).map(({ security }) => security).join();
      expect(senders).toContain('community two');
      expect(senders).toContain('context lab');
      // Only agentxd obeys a notify view, and this one is for the default context alone.
      expect(senders.includes('community three')).toBe(kind === 'snmpd');
    });
  },
);
