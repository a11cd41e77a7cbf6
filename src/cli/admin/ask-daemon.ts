import { resolve } from 'node:path';
import type { ControlCommands } from '../../daemon/control/commands.js';
import { controlPath, sendControl } from '../../daemon/control/socket.js';
import { stateFolderIn } from '../../daemon/settings/role.js';
import { loadConfig } from '../configuration.js';
import { parseDaemonFlags } from '../daemon-flags.js';

/** How a command finds the daemon: by the state folder that its configuration names. */
export interface LocationFlags {
  readonly C?: true;
  readonly c?: readonly string[];
  readonly n?: string;
  readonly X?: true;
  readonly persistentDir?: string;
}

export async function askDaemon<Name extends keyof ControlCommands>(
  flags: LocationFlags,
  command: Name,
  ...args: Parameters<ControlCommands[Name]>
): Promise<Awaited<ReturnType<ControlCommands[Name]>>> {
  const result = await sendControl(controlPath(await stateFolder(flags)), { command, argument: args[0] });
  return result as Awaited<ReturnType<ControlCommands[Name]>>;
}

/** Errors in the configuration do not matter here: the daemon may be running on an earlier one. */
async function stateFolder({ C, c = [], n, X, persistentDir }: LocationFlags): Promise<string> {
  const flags = [C && '-C', X && '-X', n && `-n${n}`].filter((flag) => flag !== undefined);
  const { sources } = parseDaemonFlags([...flags, ...c.flatMap((files) => ['-c', files])]);
  if (persistentDir !== undefined) return stateFolderIn(resolve(persistentDir), sources);
  return (await loadConfig(sources)).config.daemon.persistentDir;
}
