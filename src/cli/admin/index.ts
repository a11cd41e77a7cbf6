import { type Command, Option } from 'commander';
import { parseDaemonFlags } from '../daemon-flags.js';
import type { LocationFlags } from './ask-daemon.js';
import type { ExplainFlags } from './explain.js';

/** The administrator's commands. Each is loaded only when it runs. */
export function addAdminCommands(program: Command): void {
  program
    .command('check')
    .description('validate the configuration without starting, and show what it amounts to')
    .usage("[-C] [-c FILE] [the daemon's other flags]")
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async () => {
      const flags = parseDaemonFlags(process.argv.slice(3));
      await (await import('./check.js')).check(flags);
    });
  withLocation(program.command('status'))
    .description("show the running daemon's listeners, subagents, plugins and scripts")
    .option('--json', 'print JSON')
    .action(async (flags: LocationFlags & { json?: true }) => (await import('./status.js')).status(flags));
  withLocation(program.command('explain'))
    .description('tell who serves an OID, and which line allows or denies it')
    .argument('<oid>', 'numbers or a name, such as sysDescr.0')
    .addOption(new Option('--user <name>', 'ask as this SNMPv3 user').conflicts(['community', 'from']))
    .addOption(
      new Option('--certificate <file>', 'ask over TLS with this certificate').conflicts(['user', 'community', 'from']),
    )
    .addOption(
      new Option('--level <level>', "the user's security level (default: the highest that it has keys for)")
        .choices(['noauth', 'auth', 'priv'])
        .conflicts('community'),
    )
    .addOption(new Option('--context <name>', 'the SNMPv3 context').conflicts('community'))
    .option('--community <community>', 'ask with this SNMPv2c community')
    .option('--from <address>', "the manager's address (default: 127.0.0.1)")
    .option('-m <modules>', 'MIB modules or files to find the name in')
    .option('-M <folders>', 'where to look for those modules')
    .action(async (oid: string, flags: ExplainFlags) => (await import('./explain.js')).explain(oid, flags));
  withLocation(program.command('reload'))
    .description('make the running daemon read its configuration again, and wait for the outcome')
    .usage("[options] [the daemon's other flags]")
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async (flags: LocationFlags) => (await import('./reload.js')).reload(flags, process.argv.slice(3)));
}

function withLocation(command: Command): Command {
  return command
    .option('-C', 'as given to the daemon')
    .option('-c <files>', 'as given to the daemon', (files, earlier: string[] = []) => [...earlier, files])
    .option('-n <name>', 'as given to the daemon')
    .option('-X', 'as given to the daemon')
    .option('--persistentDir <folder>', "the daemon's state folder, if its configuration does not name it");
}
