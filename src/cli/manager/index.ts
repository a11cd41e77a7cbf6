import type { Command } from 'commander';
import type { AnyCommand } from './commands/command.js';

/** Each is loaded only when it runs, so that the daemon does not pay for it. */
export const COMMANDS = {
  get: { summary: 'read values from an agent', load: async () => (await import('./commands/get.js')).get },
  getnext: {
    summary: 'read the values that follow',
    load: async () => (await import('./commands/getnext.js')).getNext,
  },
  bulkget: { summary: 'send one GetBulk', load: async () => (await import('./commands/bulkget.js')).bulkGet },
  walk: { summary: 'read a subtree by GetNext', load: async () => (await import('./commands/walk.js')).walk },
  bulkwalk: {
    summary: 'read a subtree by GetBulk',
    load: async () => (await import('./commands/bulkwalk.js')).bulkWalk,
  },
  set: { summary: 'change values in an agent', load: async () => (await import('./commands/set.js')).set },
  table: { summary: 'show a table in rows and columns', load: async () => (await import('./commands/table.js')).table },
  trap: { summary: 'send a trap', load: async () => (await import('./commands/trap.js')).trap },
  inform: { summary: 'send an inform', load: async () => (await import('./commands/inform.js')).inform },
  listen: {
    summary: 'print the notifications that arrive',
    load: async () => (await import('./commands/listen.js')).listen,
  },
} satisfies Record<string, { summary: string; load: () => Promise<AnyCommand> }>;

export type CommandName = keyof typeof COMMANDS;

export function isManagerCommand(word: string | undefined): word is CommandName {
  return word !== undefined && Object.hasOwn(COMMANDS, word);
}

/** The arguments are Net-SNMP's, which follow rules of their own. */
export async function runManagerCommand(name: CommandName, words: readonly string[]): Promise<void> {
  // Communities and passphrases are among the arguments, which every user of the host could read.
  process.title = `agentxd ${name}`;
  const [{ runInProcess }, command] = await Promise.all([import('./run.js'), COMMANDS[name].load()]);
  await runInProcess(name, command, words);
}

/** For the list of commands. */
export function addManagerCommands(program: Command): void {
  for (const name of Object.keys(COMMANDS) as CommandName[]) {
    program
      .command(name)
      .description(`${COMMANDS[name].summary}, as snmp${name === 'listen' ? 'trapd' : name} does`)
      .helpOption(false)
      .allowUnknownOption()
      .allowExcessArguments()
      .action(() => runManagerCommand(name, process.argv.slice(process.argv.indexOf(name, 2) + 1)));
  }
}
