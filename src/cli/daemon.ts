import { writeFile } from 'node:fs';
import type { Command } from 'commander';
import { modulesOf } from '../daemon/settings/modules.js';
import { keepNurseriesSmall, openThreadEarly } from '../daemon/threads/open.js';
import { errorStack } from '../util/errors.js';
import { type DaemonFlags, FLAGS_HELP, parseDaemonFlags } from './daemon-flags.js';
import { printLines } from './print.js';
import { version } from './version.js';

/** With no command, agentxd is the daemon, and takes snmpd's arguments. */
export function addDaemonCommand(program: Command): void {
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

export async function serve(flags: DaemonFlags, onReady?: () => void): Promise<void> {
  const { sources, pidFile, trace } = flags;
  Object.assign(process.env, flags.environment);
  // For pidof, pgrep and hrSWRunName. Setting process.title would wipe the arguments too.
  writeFile('/proc/self/comm', 'agentxd', () => {});
  keepNurseriesSmall();
  const { FEATURES: features } = await import('../features/index.js');
  const modules = modulesOf(sources.commandLine);
  for (const thread of features.flatMap((feature) => feature.earlyThread?.(modules) ?? [])) openThreadEarly(thread);
  const { runDaemon } = await import('../daemon/lifecycle.js');
  const { createLogger } = await import('../log/output.js');
  const log = createLogger(flags.log);
  const fail = (error: unknown): never => {
    log.error(errorStack(error));
    process.exit(1);
  };
  process.on('uncaughtException', fail);
  await runDaemon({ features, sources, pidFile, trace, version, onReady }, log).catch(fail);
  process.exit(0);
}
