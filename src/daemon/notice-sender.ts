import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';

/** Node has no Unix datagram sockets, so another program sends each message to NOTIFY_SOCKET. */

const TIMEOUT_MS = 10_000;
const FIRST_VERSION_THAT_WAITS = 246;

export type NoticeSender = (fields: readonly string[]) => Promise<unknown>;

const systemdNotify = (args: readonly string[]): Promise<{ stdout: string }> =>
  promisify(execFile)('systemd-notify', args, { timeout: TIMEOUT_MS });

/** systemd drops a message whose sender has ended before it is read, and an old systemd-notify ends at once. */
export async function chooseSender(): Promise<NoticeSender> {
  const { stdout } = await systemdNotify(['--version']).catch(() => ({ stdout: '' }));
  if (Number(/\d+/.exec(stdout)?.[0]) >= FIRST_VERSION_THAT_WAITS) return systemdNotify;
  return (fields) => sendAndLinger(fields).catch(() => systemdNotify(fields));
}

/**
 * util-linux's logger stays until its input ends. The fields go in its tag, where they can have lines of their own;
 * systemd passes over the lines around them.
 */
async function sendAndLinger(fields: readonly string[]): Promise<void> {
  const tag = `\n${fields.join('\n')}\n`;
  const args = [`--socket=${process.env.NOTIFY_SOCKET}`, '--udp', '--socket-errors=on', '--stderr', `--tag=${tag}`];
  const logger = spawn('logger', args, { stdio: ['pipe', 'ignore', 'pipe'], timeout: TIMEOUT_MS });
  await once(logger, 'spawn');
  logger.stdin.on('error', () => {}).write('-\n');
  // It repeats a message once it has sent it.
  const [said] = await Promise.race([once(logger.stderr, 'data'), once(logger, 'close')]);
  if (!String(said).includes(tag)) throw new Error('logger did not send it');
}
