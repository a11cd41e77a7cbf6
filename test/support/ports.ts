import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

/** Free for both UDP and TCP on loopback. It lies below the ports that the kernel hands to clients. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(10_000, 32_000);
    const udp = createSocket('udp4').bind(port, '127.0.0.1');
    const tcp = createServer().listen(port, '127.0.0.1');
    const results = await Promise.allSettled([once(udp, 'listening'), once(tcp, 'listening')]);
    await Promise.all([new Promise((done) => udp.close(() => done(0))), new Promise((done) => tcp.close(done))]);
    if (results.every(({ status }) => status === 'fulfilled')) return port;
  }
}
