import { once } from 'node:events';
import { createServer, type Server, type Socket } from 'node:net';
import { resolve } from 'node:path';
import type { Logger } from '../log/logger.js';
import { RepeatFilter } from '../log/repeat-filter.js';
import { type Address, formatAddress } from './address.js';
import { ListenError } from './listen-error.js';
import { resolveHost } from './resolve-host.js';
import { applyPermissions, bindPrivately, prepareSocketPath, type SocketPermissions } from './socket-file.js';

export interface StreamOptions {
  /** For a Unix socket. */
  readonly permissions?: SocketPermissions;
  /** A listening socket from systemd, to use instead of binding. Its file and permissions stay systemd's. */
  readonly fd?: number;
  /** Hears of connections that could not be accepted. */
  readonly log?: Logger;
}

export interface StreamServer {
  /** Changes who may connect to a Unix socket that we made. */
  setPermissions(permissions?: SocketPermissions): Promise<void>;
  /** Frees the address. Connections that were accepted stay open, for their owner to end. */
  close(): Promise<void>;
}

/** Listens on TCP or on a Unix socket, or throws a ListenError. */
export async function listenStream(
  address: Address,
  options: StreamOptions,
  onConnection: (socket: Socket) => void,
): Promise<StreamServer> {
  const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 }, (socket) => {
    // 'close' follows every error, and is all that most owners need.
    socket.on('error', () => {});
    onConnection(socket);
  });
  const fail = (error: unknown): never => {
    throw new ListenError(address, error);
  };
  const setPermissions = async (permissions: SocketPermissions = {}): Promise<void> => {
    if (address.transport !== 'unix' || options.fd !== undefined) return;
    await applyPermissions(resolve(address.path), permissions).catch(fail);
  };
  const close = async (): Promise<void> => void server.close();

  await bind(server, address, options).catch(fail);
  const problems = options.log && new RepeatFilter(options.log);
  server.on('error', (error) =>
    problems?.warn(`cannot accept a connection on ${formatAddress(address)}: ${error.message}`),
  );
  try {
    await setPermissions(options.permissions);
  } catch (error) {
    await close();
    throw error;
  }
  return { setPermissions, close };
}

async function bind(server: Server, address: Address, { fd, permissions = {} }: StreamOptions): Promise<void> {
  if (fd !== undefined) {
    server.listen({ fd });
  } else if (address.transport === 'unix') {
    const path = resolve(address.path);
    await prepareSocketPath(path, permissions);
    bindPrivately(() => server.listen({ path, exclusive: true }));
  } else if (address.transport === 'tcp') {
    const { host, port, family } = await resolveHost(address);
    server.listen({ host, port, ipv6Only: family === 6, exclusive: true });
  } else {
    throw new Error('this needs a stream; use tcp: or unix:');
  }
  await once(server, 'listening');
}
