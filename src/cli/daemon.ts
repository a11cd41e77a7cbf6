import { writeFile } from 'node:fs';
import { modulesOf } from '../daemon/settings/modules.js';
import { keepNurseriesSmall, openThreadEarly } from '../daemon/threads/open.js';
import { errorStack } from '../util/errors.js';
import { type DaemonFlags, parseDaemonFlags } from './daemon-flags.js';
import { version } from './version.js';

/** Undefined where the words ask for help or are wrong, as the answer to that needs the list of commands. */
export function flagsToServe(words: readonly string[]): DaemonFlags | undefined {
  try {
    const flags = parseDaemonFlags(words);
    return flags.show ? undefined : flags;
  } catch {
    return undefined;
  }
}

export async function serve(flags: DaemonFlags, onReady?: () => void): Promise<void> {
  const { sources, pidFile, trace } = flags;
  Object.assign(process.env, flags.environment);
  // For pidof, pgrep and hrSWRunName. Setting process.title would wipe the arguments too.
  writeFile('/proc/self/comm', 'agentxd', () => {});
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
  const ready = (): void => {
    keepNurseriesSmall();
    onReady?.();
  };
  await runDaemon({ features, sources, pidFile, trace, version, onReady: ready }, log).catch(fail);
  process.exit(0);
}
