import { existsSync } from 'node:fs';
import { type Host, READ_TIMEOUT_MS } from '../host.js';

const PLACES = ['/usr/sbin/ip', '/sbin/ip', '/usr/bin/ip', '/bin/ip'];
const MAX_OUTPUT_BYTES = 128 * 2 ** 20;

/**
 * The lines that iproute2's `ip` prints, for what the kernel tells only over netlink, which Node cannot speak.
 * Undefined, with one log line that names the `loss`, when it cannot be run.
 */
export async function askIp(host: Host, words: string, loss: string): Promise<Iterable<string> | undefined> {
  const program = PLACES.map((place) => host.files.root + place).find((path) => existsSync(path));
  if (!program) return void host.warnOnce(`the ip command is missing, so ${loss}; install iproute2`);
  try {
    return linesOf(await outputOf(program, words.split(' ')));
  } catch (error) {
    const cause = (error as Error).message.trim().split('\n').at(-1);
    return void host.warnOnce(`"ip ${words}" failed (${cause}), so ${loss}`, words);
  }
}

async function outputOf(program: string, args: readonly string[]): Promise<string> {
  const { execFile } = await import('node:child_process');
  const options = { encoding: 'latin1', env: {}, timeout: READ_TIMEOUT_MS / 2, maxBuffer: MAX_OUTPUT_BYTES } as const;
  return new Promise((resolve, reject) =>
    execFile(program, args, options, (error, output) => (error ? reject(error) : resolve(output))),
  );
}

function* linesOf(text: string): Generator<string> {
  for (const [line] of text.matchAll(/[^\n]+/g)) yield line;
}

/** The word that follows `key`, looking from `from` on. */
export function wordAfter(words: readonly string[], key: string, from = 0): string | undefined {
  const at = words.indexOf(key, from);
  return at < 0 ? undefined : words[at + 1];
}
