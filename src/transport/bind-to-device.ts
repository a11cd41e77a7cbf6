import { createSocket, type Socket } from 'node:dgram';
import { errorCode } from '../util/errors.js';

/** It needs an interface, as any link-local address does, but none has to have it or be up. */
const ALL_NODES = 'ff02::1';

/**
 * Does to an unbound IPv6 socket what SO_BINDTODEVICE would, which Node lacks. Linux ties a socket to the interface of a
 * link-local address as soon as it is asked to bind there, and leaves it so when the port turns out to be taken.
 */
export async function bindToDevice(socket: Socket, device: string): Promise<void> {
  const scoped = `${ALL_NODES}%${device}`;
  const holder = createSocket({ type: 'udp6', lookup: (address, _options, found) => found(null, address, 6) });
  try {
    await bindSocket(holder, { address: scoped, port: 0 }).catch((error) => {
      throw errorCode(error) === 'EINVAL' ? failure('ENODEV', `there is no interface ${device}`) : error;
    });
    const { port } = holder.address();
    // The second try names no interface, so it gets as far as the port only if the kernel has kept ours.
    for (const address of [scoped, ALL_NODES]) {
      if ((await bindSocket(socket, { address, port }).catch(errorCode)) !== 'EADDRINUSE') throw cannotTie();
    }
  } finally {
    holder.close();
  }
}

export function bindSocket(
  socket: Socket,
  { address, port, fd }: { address: string; port: number; fd?: number },
): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = (error?: Error): void => {
      socket.off('error', settle).off('listening', settle);
      if (error) reject(error);
      else resolve();
    };
    socket.on('error', settle).on('listening', settle).bind({ address, port, fd, exclusive: true });
  });
}

export function cannotTie(): Error {
  return failure('ENOPROTOOPT', 'this kernel does not let agentxd bind to an interface');
}

function failure(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}
