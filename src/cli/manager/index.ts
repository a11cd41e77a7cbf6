import type { Command } from 'commander';
import type { ManagerCommand } from './commands/command.js';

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
} satisfies Record<string, { summary: string; load: () => Promise<ManagerCommand> }>;

export type CommandName = keyof typeof COMMANDS;

/** Commander only picks the command. Its arguments are Net-SNMP's, which follow rules of their own. */
export function addManagerCommands(program: Command): void {
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    program
      .command(name)
      .description(`${summary}, as snmp${name} does`)
      .helpOption(false)
      .allowUnknownOption()
      .allowExcessArguments()
      .action(async () => {
        // Communities and passphrases are among the arguments, which every user of the host could read.
        process.title = `agentxd ${name}`;
        const words = process.argv.slice(process.argv.indexOf(name, 2) + 1);
        const [{ runInProcess }, command] = await Promise.all([import('./run.js'), load()]);
        await runInProcess(name, command, words);
      });
  }
}
