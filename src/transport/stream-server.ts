import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { resolve } from 'node:path';
import type { Logger } from '../log/logger.js';
import { RepeatFilter } from '../log/repeat-filter.js';
import { errorCode } from '../util/errors.js';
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
  const problems = options.log && new RepeatFilter(options.log);
  const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 }, (socket) => {
    // 'close' follows every error, and is all that most owners need.
    socket.on('error', () => {});
    // libuv closes a connection that it has no descriptor for without a word, so the one before it is the last sign.
    if (problems && !hasFreeDescriptor()) problems.warn(outOfDescriptors(address));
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

function hasFreeDescriptor(): boolean {
  try {
    closeSync(openSync('/dev/null', 'r'));
    return true;
  } catch (error) {
    return errorCode(error) !== 'EMFILE' && errorCode(error) !== 'ENFILE';
  }
}

function outOfDescriptors(address: Address): string {
  return `a connection on ${formatAddress(address)} took the last free file descriptor, and new ones are refused; raise LimitNOFILE or ulimit -n`;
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
