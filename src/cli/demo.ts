import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ignoreDebugSignal } from '../os/no-debugger.js';
import { serve } from './daemon.js';
import { parseDaemonFlags } from './daemon-flags.js';

/** What `npm start` runs: the daemon with the example configuration, and a folder that goes when it stops. */

ignoreDebugSignal();

const [port = '1161'] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'agentxd-demo-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.env.SNMP_PERSISTENT_DIR ||= folder;
const socket = join(folder, 'master');
const config = fileURLToPath(new URL('../../../subagents/example/demo.conf', import.meta.url));
const target = `-v2c -c public 127.0.0.1:${port}`;

const offerAnotherPort = (): void => console.error('\nTo use another port: npm start -- PORT');
process.on('exit', offerAnotherPort);

void serve(parseDaemonFlags(['-C', '-c', config, '-x', socket, `udp:127.0.0.1:${port}`]), () => {
  process.off('exit', offerAnotherPort);
  console.log(`
Try these in another terminal, in this folder, and stop with Ctrl-C:

  npx agentxd walk ${target} system             # the host
  npx agentxd table ${target} -Ci queueTable    # the example plugin
  npx agentxd walk ${target} nsExtendObjects    # the extend script
  npx agentxd walk ${target} -m subagents/example/POOL-MIB.txt poolMIB  # the source, pool.json
  npx agentxd walk ${target} agentxSessionDescr # the subagents, in AGENTX-MIB
  npx agentxd status --persistentDir ${process.env.SNMP_PERSISTENT_DIR}

Net-SNMP's tools work too:

  snmpwalk ${target} .1.3.6.1.4.1.8072.9999.9999

Your own subagents can connect to ${socket}
`);
});
