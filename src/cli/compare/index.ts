import type { Command } from 'commander';

/** Commander only picks the command, as for the manager's commands, whose arguments this one takes. */
export function addCompareCommand(program: Command): void {
  program
    .command('compare')
    .description('try the configuration beside a running snmpd, and list what a poller would lose')
    .helpOption(false)
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async () => {
      const words = process.argv.slice(process.argv.indexOf('compare', 2) + 1);
      // Communities and passphrases are among the arguments, which every user of the host could read.
      process.title = 'agentxd compare';
      const [{ runInProcess }, { compare }] = await Promise.all([import('../manager/run.js'), import('./command.js')]);
      await runInProcess('compare', compare, words);
    });
}
