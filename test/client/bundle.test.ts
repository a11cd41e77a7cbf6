import { expect, test } from 'vitest';
import * as source from '../../src/client/index.js';
import { freePort } from '../support/ports.js';
import { projectRoot } from '../support/requirements.js';
import { nodeScript, runCommand } from '../support/scratch.js';

test('the built agentxd/client has the same exports, and its later parts share their classes with the first', async () => {
  const script = `import * as built from 'agentxd/client';
    const { Client, receiveNotifications, SnmpError } = built;
    console.log(Object.keys(built).join());
    const address = '127.0.0.1:${await freePort()}';
    const user = { name: 'u', auth: { protocol: 'SHA-512', passphrase: 'maplesyrup' }, priv: { protocol: 'AES', passphrase: 'maplesyrup' } };
    const receiver = await receiveNotifications({ address, users: [user], onNotification: ({ oid }) => console.log(oid) });
    await new Client({ address, user }).inform('linkDown');
    const securityModel = { number: 99, level: 'noAuthNoPriv', seal: (data) => ({ securityParameters: new Uint8Array(0), data }), open: ({ data }) => data };
    const client = new Client({ address, securityModel });
    client.close();
    await client.get(['.1.3.1']).catch((error) => console.log(error instanceof SnmpError, error.code));
    await receiver.close();`;
  const { stdout } = await runCommand(nodeScript(script), { cwd: projectRoot });
  expect(stdout).toBe(`${Object.keys(source).sort().join()}\n.1.3.6.1.6.3.1.1.5.3\ntrue closed\n`);
});
