import { type Logger, loggerFrom } from '../log/logger.js';
import { printable } from '../util/text.js';
import type { Subagent, SubagentOptions } from './agent.js';
import type { RunningSubagent } from './launch.js';
import { DEFAULT_MASTER, launchOver, routeTo } from './run.js';
import { openOwnStore } from './store/own-store.js';

export interface RunOptions {
  /** The master's socket: a path, or `tcp:HOST:PORT`. Defaults to /var/agentx/master. */
  readonly address?: string;
  /** Handed to `setup`. */
  readonly options?: SubagentOptions;
  /** Defaults to standard error. */
  readonly log?: Logger;
  /** The folder for the file of `agent.store`. Defaults to $STATE_DIRECTORY, which systemd sets. */
  readonly stateDir?: string;
}

/** Runs a subagent inside this program, against any AgentX master, until it is stopped. */
export function runSubagent(
  subagent: Subagent,
  { address = DEFAULT_MASTER, options = {}, log, stateDir }: RunOptions = {},
): RunningSubagent {
  const { name } = subagent;
  return launchOver(routeTo(address), subagent, options, log ?? stderrLogger(name), () => openOwnStore(name, stateDir));
}

function stderrLogger(name: string): Logger {
  return loggerFrom((level, message) => {
    if (level !== 'debug') process.stderr.write(`${name}: ${message.split('\n').map(printable).join('\n  ')}\n`);
  });
}
