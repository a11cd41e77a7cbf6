import type { Command } from 'commander';
import type { Directive } from '../config/section.js';
import { errorStack } from '../util/errors.js';

interface DaemonFlags {
  readonly C?: true;
  readonly c?: readonly string[];
  readonly I?: readonly string[];
  readonly p?: string;
  readonly x?: string;
}

/** With no command, agentxd is the daemon, and takes snmpd's arguments. */
export function addDaemonCommand(program: Command): void {
  program
    .argument('[listen-address...]', 'where to listen besides agentAddress, such as udp:127.0.0.1:161')
    .option('-f', 'stay in the foreground (it always does)')
    .option('-C', 'do not read the default configuration files')
    .option(
      '-c <files>',
      'read these configuration files too, separated by commas',
      (files, earlier: string[] = []) => [...earlier, ...files.split(',').filter(Boolean)],
    )
    .option(
      '-I <modules>',
      'run only these modules, or with a - in front all but these',
      (list, earlier: string[] = []) => [...earlier, list],
    )
    .option('-p <file>', 'write the process ID to this file once the daemon answers')
    .option('-x <address>', 'listen for AgentX subagents at this address')
    .action((addresses: string[], flags: DaemonFlags) => serve(addresses, flags));
}

export async function serve(addresses: readonly string[], flags: DaemonFlags, onReady?: () => void): Promise<void> {
  const [{ runDaemon }, { createLogger }] = await Promise.all([
    import('../daemon/lifecycle.js'),
    import('../log/output.js'),
  ]);
  const log = createLogger();
  const commandLine = addresses.map((address) => directive('agentAddress', address));
  for (const list of flags.I ?? []) commandLine.push(directive('-I', list));
  if (flags.x !== undefined) commandLine.push(directive('master', 'agentx'), directive('agentXSocket', flags.x));
  try {
    await runDaemon(
      { sources: { files: flags.c ?? [], useDefaults: !flags.C, commandLine }, pidFile: flags.p, onReady },
      log,
    );
  } catch (error) {
    log.error(errorStack(error));
    process.exit(1);
  }
  process.exit(0);
}

function directive(name: string, rest: string): Directive {
  return { origin: { file: 'command line' }, name, rest };
}
