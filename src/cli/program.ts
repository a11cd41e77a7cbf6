import { Command } from 'commander';
import { addAdminCommands } from './admin/index.js';
import { addCompareCommand } from './compare/index.js';
import { serve } from './daemon.js';
import { FLAGS_HELP, parseDaemonFlags } from './daemon-flags.js';
import { addManagerCommands } from './manager/index.js';
import { addMibCommands, withCommandProtected } from './mib/index.js';
import { printLines } from './print.js';
import { addRunCommand } from './run.js';
import { version } from './version.js';

export async function runProgram(): Promise<void> {
  const program = new Command('agentxd')
    .description('An SNMP master agent. With no command it runs the daemon.')
    .enablePositionalOptions();
  addDaemonCommand(program);
  addAdminCommands(program);
  addCompareCommand(program);
  addRunCommand(program);
  addMibCommands(program);
  addManagerCommands(program);
  await program.parseAsync(withCommandProtected(process.argv));
}

/** With no command, agentxd is the daemon, and takes snmpd's arguments. */
function addDaemonCommand(program: Command): void {
  program
    .usage('[flags] [listen-address...]\n       agentxd <command> ...')
    .argument('[listen-address...]', 'where to listen besides agentAddress, such as udp:127.0.0.1:161')
    .allowUnknownOption()
    .helpCommand(true)
    .addHelpText('after', FLAGS_HELP)
    .action(async () => {
      const commands = program.commands.map((command) => command.name());
      const flags = parseDaemonFlags(process.argv.slice(2), [...commands, 'help']);
      if (flags.show === 'help') program.help();
      else if (flags.show === 'version') printLines([`agentxd ${version()}`]);
      else if (flags.show === 'directives') printLines((await import('./configuration.js')).implementedDirectives());
      else await serve(flags);
    });
}
