/** The processor time of a program that runs once. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot } from '../support/requirements.js';

export const AGENTXD = join(projectRoot, 'dist/src/cli/main.js');

/** As under systemd: NODE_OPTIONS or NODE_EXTRA_CA_CERTS of the shell would be measured too. */
export const withoutNodeSettings = (env: NodeJS.ProcessEnv) =>
  Object.fromEntries(Object.entries(env).filter(([key]) => !key.startsWith('NODE_')));

/** Fails unless the first line of the output begins as expected. */
export async function commandMs(command: string[], expected: string) {
  const script = 'TIMEFORMAT="%U %S"; { time "$@" 2>/dev/null; } 2>&1';
  const options = { encoding: 'utf8', env: withoutNodeSettings(process.env) } as const;
  const output = execFileSync('bash', ['-c', script, 'bash', ...command], options);
  if (!output.startsWith(expected)) throw new Error(`${command.join(' ')} answered ${output}, not ${expected}`);
  const times = output.trimEnd().split('\n').at(-1)!.split(' ');
  return times.reduce((sum, seconds) => sum + 1000 * Number(seconds.replace(',', '.')), 0);
}
