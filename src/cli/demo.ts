import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { serve } from './daemon.js';
import { parseDaemonFlags } from './daemon-flags.js';

/** What `npm start` runs: the daemon with the example configuration, and a folder that goes when it stops. */

const folder = mkdtempSync(join(tmpdir(), 'agentxd-demo-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.env.SNMP_PERSISTENT_DIR ||= folder;
const socket = join(folder, 'master');
const config = fileURLToPath(new URL('../../../subagents/example/demo.conf', import.meta.url));
const walk = 'snmpwalk -v2c -c public 127.0.0.1:1161';

await serve(parseDaemonFlags(['-C', '-c', config, '-x', socket]), () =>
  console.log(`
Try these in another terminal, and stop with Ctrl-C:

  ${walk} .1.3.6.1.2.1.1               # the system group
  ${walk} .1.3.6.1.4.1.8072.9999.9999  # the example plugin
  ${walk} .1.3.6.1.4.1.8072.1.3.2      # the extend script
  ${walk} .1.3.6.1.2.1.74              # the subagents, in AGENTX-MIB

Your own subagents can connect to ${socket}
`),
);
