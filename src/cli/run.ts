import type { Command } from 'commander';
import { UserError } from '../util/errors.js';

export function addRunCommand(program: Command): void {
  program
    .command('run')
    .description('run one plugin against any AgentX master')
    .argument('<file>', 'a .ts or .js file, a folder with an index, or an npm package')
    .argument('[key=value...]', "options for the plugin's setup")
    .option('-x <address>', "the master's socket: a path, or tcp:HOST:PORT (default: /var/agentx/master)")
    .option('--state-dir <folder>', "where the plugin's store is kept (default: $STATE_DIRECTORY)")
    .option('--watch', 'restart the plugin when one of its files changes')
    .action(async (path: string, words: readonly string[], flags: { x?: string; stateDir?: string; watch?: true }) => {
      const [{ runStandalone }, { createLogger }] = await Promise.all([
        import('../sdk/plugin/standalone.js'),
        import('../log/output.js'),
      ]);
      const settings = {
        path,
        options: parseOptions(words),
        address: flags.x,
        stateDir: flags.stateDir,
        watch: flags.watch === true,
      };
      process.exit(await runStandalone(settings, createLogger()));
    });
}

export function parseOptions(words: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    words.map((word, i) => {
      const equals = word.indexOf('=');
      if (equals < 1) throw new UserError(`option ${i + 1} has no name; write key=value`);
      return [word.slice(0, equals), word.slice(equals + 1)];
    }),
  );
}
