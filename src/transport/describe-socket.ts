import { createSocket } from 'node:dgram';
import { writeSync } from 'node:fs';
import { createServer } from 'node:net';

/**
 * A program that prints the transport and address of the socket that is its descriptor 3, or nothing. It ends before
 * the event loop would read from the socket.
 */

const fd = 3;

function tell(transport: string, address: unknown): never {
  writeSync(1, JSON.stringify(address instanceof Object ? { transport, ...address } : { transport: 'unix' }));
  process.exit(0);
}

process.on('SIGUSR1', () => {});
try {
  const socket = createSocket('udp4').bind({ fd, exclusive: true });
  tell('udp', socket.address());
} catch {
  const server = createServer().on('error', () => process.exit(1));
  if (server.listen({ fd }).listening) tell('tcp', server.address());
}
