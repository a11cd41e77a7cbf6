#!/bin/sh
// 2>/dev/null; trap '' USR1; exec node '--inspect-port=[ff00::]:0' "$0" "$@"
// The shell runs the line above, to give Node the NO_DEBUGGER_FLAG. BusyBox has no `env -S` to do so.
import { ignoreDebugSignal } from '../os/no-debugger.js';
import { errorStack } from '../util/errors.js';
import { printable } from '../util/text.js';
import { isManagerCommand, runManagerCommand } from './manager/index.js';

ignoreDebugSignal();

async function main(words: readonly string[]): Promise<void> {
  const [first = '', second] = words;
  // Scripts run the manager's commands in loops, so those load nothing of the rest. Nor does the daemon.
  if (isManagerCommand(first)) return runManagerCommand(first, words.slice(1));
  if (first === 'help' && isManagerCommand(second)) return runManagerCommand(second, ['--help']);
  const daemon = /^[a-z][a-z-]*$/.test(first) ? undefined : await import('./daemon.js');
  const flags = daemon?.flagsToServe(words);
  return daemon && flags ? daemon.serve(flags) : (await import('./program.js')).runProgram();
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(`agentxd: ${errorStack(error).split('\n').map(printable).join('\n')}`);
  process.exitCode = 1;
});
