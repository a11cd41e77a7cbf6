#!/bin/sh
// 2>/dev/null; trap '' USR1; exec node '--inspect-port=[ff00::]:0' "$0" "$@"
// The shell runs the line above, to give Node the NO_DEBUGGER_FLAG. BusyBox has no `env -S` to do so.
import { Command } from 'commander';
import { errorStack } from '../util/errors.js';
import { ignoreDebugSignal } from '../util/no-debugger.js';
import { printable } from '../util/text.js';
import { addAdminCommands } from './admin.js';
import { addDaemonCommand } from './daemon.js';
import { addManagerCommands } from './manager/index.js';
import { addMibCommands } from './mib.js';
import { addRunCommand } from './run.js';

ignoreDebugSignal();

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
