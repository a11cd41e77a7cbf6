import { Command } from 'commander';
import { addAdminCommands } from './admin/index.js';
import { addCompareCommand } from './compare/index.js';
import { addDaemonCommand } from './daemon.js';
import { addManagerCommands } from './manager/index.js';
import { addMibCommands } from './mib/index.js';
import { addRunCommand } from './run.js';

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
  await program.parseAsync();
}
