import { expect, test, vi } from 'vitest';
import { resolveHost } from '../../src/transport/resolve-host.js';

const hung = vi.hoisted(() => [] as string[]);

vi.mock('node:dns/promises', () => ({
  lookup: (host) =>
    host.endsWith('.hangs') ? new Promise(() => hung.push(host)) : Promise.resolve({ address: '127.0.0.7' }),
  Resolver: class {
    async resolve4(host) {
      if (host !== 'in.dns') throw Object.assign(new Error(), { code: 'ETIMEOUT' });
    }
  },
}));

test("look-ups that hang take one of Node's two places, and names that answer go past them", async () => {
  const resolve = (host) => resolveHost({ transport: 'udp', family: 4, host, port: 162 });
  for (const host of ['a.hangs', 'b.hangs', 'c.hangs']) void resolve(host);
  expect(await Promise.all(['localhost', 'in.dns'].map(resolve))).toMatchObject([
    { host: '127.0.0.7' },
    { host: '127.0.0.7' },
  ]);
  expect(hung).toEqual(['a.hangs']);
});
