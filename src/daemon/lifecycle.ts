import { rename, rm, writeFile } from 'node:fs/promises';
import { type Config, type ConfigSources, loadConfig } from '../config/load.js';
import { formatOrigin } from '../config/section.js';
import type { LogOutput } from '../log/output.js';
import { formatAddress } from '../transport/address.js';
import { errorMessage, errorStack, UserError } from '../util/errors.js';
import { Daemon } from './daemon.js';

export interface RunSettings {
  readonly sources: ConfigSources;
  readonly pidFile?: string;
  /** Called when the daemon answers. */
  onReady?(): void;
}

/** Runs the daemon as a process: from reading the configuration to the signal that stops it. */
export async function runDaemon({ sources, pidFile, onReady }: RunSettings, log: LogOutput): Promise<void> {
  const stopRequested = new Promise<void>((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  const starting = readConfig(sources, log).then((config) => Daemon.start(config, log));
  let lastReload: Promise<unknown> = starting.catch(() => undefined);
  let isReloadQueued = false;
  process.on('SIGHUP', () => {
    if (isReloadQueued) return;
    isReloadQueued = true;
    lastReload = lastReload.then(async () => {
      isReloadQueued = false;
      await reload(await starting, sources, log);
    });
  });

  const daemon = await starting;
  let hasPidFile = false;
  try {
    await Promise.race([daemon.whenReady(), stopRequested]);
    if (pidFile) await writePidFile(pidFile);
    hasPidFile = pidFile !== undefined;
    log.info(describe(daemon));
    onReady?.();
    await stopRequested;
  } finally {
    isReloadQueued = true;
    await lastReload;
    await daemon.stop();
    if (hasPidFile) await rm(pidFile!, { force: true });
  }
  log.info('stopped');
}

async function readConfig(sources: ConfigSources, log: LogOutput): Promise<Config> {
  const { config, problems, files } = await loadConfig(sources);
  log.info(files.length > 0 ? `read ${files.join(', ')}` : 'read no configuration file');
  for (const { severity, origin, message } of problems)
    log[severity === 'error' ? 'error' : 'warn'](`${formatOrigin(origin)}: ${message}`);
  if (problems.some(({ severity }) => severity === 'error')) throw new UserError('the configuration has errors');
  return config;
}

async function reload(daemon: Daemon, sources: ConfigSources, log: LogOutput): Promise<void> {
  log.reopen();
  try {
    await daemon.reload(await readConfig(sources, log));
    log.info('reloaded');
  } catch (error) {
    log.error(`not reloaded, so the old configuration stays in force: ${errorStack(error)}`);
  }
}

/** Whoever sees the file sees it whole. */
async function writePidFile(path: string): Promise<void> {
  const draft = `${path}.${process.pid}`;
  try {
    await writeFile(draft, `${process.pid}\n`, { flag: 'wx', mode: 0o644 });
    await rename(draft, path);
  } catch (error) {
    throw new UserError(`cannot write the pid file ${path} (${errorMessage(error)}); name another with -p`);
  }
}

function describe({ network }: Daemon): string {
  const snmp = network.snmp.status().map(({ address }) => formatAddress(address));
  const { addresses } = network.agentx;
  return `ready: SNMP on ${snmp.join(', ')}${addresses.length > 0 ? `; AgentX on ${addresses.join(', ')}` : ''}`;
}
