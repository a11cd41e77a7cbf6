import { UserError } from '../../util/errors.js';
import { loadConfig } from '../configuration.js';
import { parseDaemonFlags } from '../daemon-flags.js';
import { printLines, printProblems } from '../print.js';
import { askDaemon, type LocationFlags } from './ask-daemon.js';

/** It takes the daemon's whole command line, so that a unit can give both the same one. */
export async function reload(flags: LocationFlags, args: readonly string[]): Promise<void> {
  const location = flags.persistentDir === undefined ? await locate(args) : flags;
  const { problems, failure } = await askDaemon(location, 'reload');
  printProblems(problems);
  if (failure !== undefined) throw new UserError(failure);
  printLines(['reloaded']);
}

async function locate(args: readonly string[]): Promise<LocationFlags> {
  const { config } = await loadConfig(parseDaemonFlags(args).sources);
  return { persistentDir: config.daemon.persistentDir };
}
