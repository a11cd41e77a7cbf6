#!/usr/bin/env node
import { Command } from 'commander';
import { errorStack } from '../util/errors.js';
import { printable } from '../util/text.js';
import { addAdminCommands } from './admin.js';
import { addDaemonCommand } from './daemon.js';
import { addManagerCommands } from './manager/index.js';
import { addMibCommands } from './mib.js';
import { addRunCommand } from './run.js';

const program = new Command('agentxd')
  .description('An SNMP master agent. With no command it runs the daemon.')
  .enablePositionalOptions();
addDaemonCommand(program);
addAdminCommands(program);
addRunCommand(program);
addMibCommands(program);
addManagerCommands(program);

try {
  await program.parseAsync();
} catch (error) {
  console.error(`agentxd: ${errorStack(error).split('\n').map(printable).join('\n')}`);
  process.exitCode = 1;
}
