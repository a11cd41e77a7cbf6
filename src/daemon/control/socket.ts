import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { connect, type Socket } from 'node:net';
import { basename, dirname, join } from 'node:path';
import type { Logger } from '../../log/logger.js';
import { MAX_PATH_BYTES } from '../../transport/socket-file.js';
import { listenStream } from '../../transport/stream-server.js';
import { errorCode, errorMessage, errorStack, UserError } from '../../util/errors.js';
import { DEFAULT_PERSISTENT_DIR } from '../settings/daemon.js';

/** One line of JSON goes each way. The format is private to one version of agentxd. */

const SYSTEM_PATH = '/run/agentxd/control';
const MAX_REQUEST_LENGTH = 65_536;
const MAX_CONNECTIONS = 64;
const TIMEOUT_MS = 60_000;

export interface ControlRequest {
  readonly command: string;
  readonly argument?: unknown;
}

type Reply = { readonly result: unknown } | { readonly error: string };

export interface ControlServer {
  close(): Promise<void>;
}

/** A daemon is known by its state folder, which no two may share. */
export function controlPath(stateFolder: string): string {
  return stateFolder === DEFAULT_PERSISTENT_DIR ? SYSTEM_PATH : join(stateFolder, 'control');
}

/** The socket has mode 0600, so only root and the user that started the daemon get in. */
export async function listenControl(
  path: string,
  answer: (request: ControlRequest) => Promise<unknown>,
  log: Logger,
): Promise<ControlServer> {
  let connections = 0;
  const accept = (socket: Socket): void => {
    socket.setTimeout(TIMEOUT_MS, () => socket.destroy()).on('close', () => connections--);
    if (++connections > MAX_CONNECTIONS) socket.destroy();
    else onRequest(socket, async (line) => answer(JSON.parse(line) as ControlRequest));
  };
  const short = await shorten(path);
  try {
    const server = await listenStream({ transport: 'unix', path: short.path }, { log }, accept);
    return { close: () => server.close().then(short.close) };
  } catch (error) {
    await short.close();
    throw error;
  }
}

export async function sendControl(path: string, request: ControlRequest): Promise<unknown> {
  const socket = await dial(path).catch((error) => Promise.reject(new UserError(whyUnreachable(path, error))));
  socket.setTimeout(TIMEOUT_MS, () => socket.destroy()).write(`${JSON.stringify(request)}\n`);
  let reply: Reply;
  try {
    reply = JSON.parse((await socket.setEncoding('utf8').toArray()).join('')) as Reply;
  } catch {
    throw new UserError(`the daemon at ${path} did not answer; it may be stopping or stuck, so look at its log`);
  }
  if ('error' in reply) throw new UserError(reply.error);
  return reply.result;
}

function onRequest(socket: Socket, answer: (line: string) => Promise<unknown>): void {
  let input = '';
  const reply = (message: Reply): void => void socket.end(`${JSON.stringify(message)}\n`);
  const onData = (text: string): void => {
    input += text;
    if (input.length > MAX_REQUEST_LENGTH) return void socket.destroy();
    if (!text.includes('\n')) return;
    socket.off('data', onData);
    answer(input.split('\n', 1)[0]!).then(
      (result) => reply({ result }),
      (error) => reply({ error: errorStack(error) }),
    );
  };
  socket.setEncoding('utf8').on('data', onData);
}

async function dial(path: string): Promise<Socket> {
  const short = await shorten(path);
  const socket = connect({ path: short.path });
  await once(socket, 'connect').finally(short.close);
  return socket;
}

/** A state folder may have a longer path than a socket may, and is then reached through a descriptor. */
async function shorten(path: string): Promise<{ path: string; close: () => Promise<void> }> {
  if (Buffer.byteLength(path) <= MAX_PATH_BYTES) return { path, close: async () => {} };
  const folder = await open(dirname(path), 'r');
  return { path: `/proc/self/fd/${folder.fd}/${basename(path)}`, close: () => folder.close() };
}

function whyUnreachable(path: string, error: unknown): string {
  const code = errorCode(error);
  if (code === 'EACCES')
    return `permission denied on ${path}; run this as root, or as the user that started the daemon`;
  if (code !== 'ENOENT' && code !== 'ECONNREFUSED') return `cannot reach the daemon at ${path}: ${errorMessage(error)}`;
  return `no daemon is running at ${path}; if one has another state folder, give its -c or its --persistentDir`;
}
