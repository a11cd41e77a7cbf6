import { existsSync } from 'node:fs';
import { type Host, READ_TIMEOUT_MS } from '../host.js';

const FOLDERS = ['/usr/sbin', '/sbin', '/usr/bin', '/bin'];
const MAX_OUTPUT_BYTES = 128 * 2 ** 20;

export function findProgram({ files }: Host, name: string): string | undefined {
  return FOLDERS.map((folder) => `${files.root}${folder}/${name}`).find((path) => existsSync(path));
}

/**
 * The lines that `ip` prints, for what the kernel tells only over netlink, which Node cannot speak. Undefined, with
 * one log line that names the `loss`, when it cannot be run.
 */
export async function askIp(host: Host, words: string, loss: string): Promise<Iterable<string> | undefined> {
  const program = findProgram(host, 'ip');
  if (!program) return void host.warnOnce(`the ip command is missing, so ${loss}; install iproute2`);
  try {
    return linesOf(await outputOf(program, words.split(' ')));
  } catch (error) {
    const cause = (error as Error).message.trim().split('\n').at(-1);
    return void host.warnOnce(`"ip ${words}" failed (${cause}), so ${loss}`, words);
  }
}

/** Whether `ip` is BusyBox's, which lacks options and prints less. If so, one log line names the `loss`. */
export async function isIpReduced(host: Host, loss: string): Promise<boolean> {
  const isReduced = await host.shared(isBusyBox);
  if (isReduced) host.warnOnce(`the ip command is BusyBox's, so ${loss}; install iproute2`);
  return isReduced;
}

/** It answers an option that it lacks with its usage. */
async function isBusyBox(host: Host): Promise<boolean> {
  const program = findProgram(host, 'ip');
  const said = program ? await outputOf(program, ['-V']).catch((error: Error) => error.message) : '';
  return /BusyBox|Usage: ip/.test(said);
}

export function outputOf(program: string, args: readonly string[]): Promise<string> {
  const { execFile } = process.getBuiltinModule('node:child_process');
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
