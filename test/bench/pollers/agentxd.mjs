import { Client } from 'agentxd/client';
import { pollAll, SCALARS, TABLE, version } from './job.mjs';

const user = {
  name: 'bench',
  auth: { protocol: 'SHA-256', passphrase: 'benchmark' },
  priv: { protocol: 'AES', passphrase: 'benchmark' },
};
const security = version === '3' ? { user } : { community: 'public' };

await pollAll(
  (host, port) => new Client({ address: `${host}:${port}`, timeoutMs: 5000, retries: 5, ...security }),
  async (client) => {
    let values = (await client.get(SCALARS)).length;
    for await (const _ of client.bulkWalk(TABLE, { maxRepetitions: 25 })) values++;
    return values;
  },
);
