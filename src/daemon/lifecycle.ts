import { constants } from 'node:fs/promises';
import type { Logger } from '../log/logger.js';
import type { LogOutput } from '../log/output.js';
import { collectWhenIdle } from '../os/idle-collector.js';
import { formatAddress } from '../transport/address.js';
import { waitAtMost } from '../util/deadline.js';
import { errorMessage } from '../util/errors.js';
import { runCommand } from './control/commands.js';
import { controlPath, type ControlRequest, type ControlServer, listenControl } from './control/socket.js';
import type { Controls } from './controls.js';
import { Daemon } from './daemon.js';
import type { Feature } from './feature.js';
import { changeIdentity, makeWayTo, mayAccess, wantedIdentity } from './identity.js';
import { PidFile } from './pid-file.js';
import { Reloader } from './reloader.js';
import { ServiceManager } from './service-manager.js';
import type { Config, ConfigSources } from './settings/config.js';
import type { Trace } from './trace.js';

const LAST_NOTICE_MS = 1000;

export interface RunSettings {
  readonly features: readonly Feature[];
  readonly sources: ConfigSources;
  readonly pidFile?: string;
  readonly trace?: Trace;
  readonly version: () => string;
  /** Called when the daemon answers. */
  onReady?(): void;
}

/** Runs the daemon as a process: from reading the configuration to the signal that stops it. */
export async function runDaemon(settings: RunSettings, log: LogOutput): Promise<void> {
  const manager = new ServiceManager(log);
  const reloader = new Reloader(settings.features, settings.sources, manager, log);
  const pidFile = settings.pidFile === undefined ? undefined : new PidFile(settings.pidFile);
  const stopRequested = new Promise<true>((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => resolve(true));
  });
  const controls: Controls = {
    log,
    trace: settings.trace,
    version: settings.version,
    reload: () => void reloader.reload(),
    hasReloadFailed: () => reloader.status.reloadFailure !== undefined,
  };
  process.on('SIGHUP', controls.reload);
  // It makes snmpd list its registrations.
  process.on('SIGUSR1', () => log.info('SIGUSR1 is ignored; agentxd status lists the registrations'));

  let control: ControlServer | undefined;
  let leavesPidFile = false;
  const start = async (config: Config): Promise<Daemon> => {
    const { persistentDir } = config.daemon;
    leavesPidFile = config.daemon.leavePidFile;
    const user = await wantedIdentity(config.daemon);
    if (user) await makeWayTo(persistentDir);
    return Daemon.start(settings.features, config, controls, async ({ isShared }) => {
      if (!isShared)
        control = await openControl(
          persistentDir,
          async (request) => runCommand(request, await starting, reloader),
          log,
        );
      if (!user) return;
      pidFile?.keepAccess();
      await changeIdentity(user, isShared ? undefined : persistentDir);
    });
  };
  const starting: Promise<Daemon> = reloader.start(start);

  let daemon: Daemon | undefined;
  try {
    daemon = await starting;
    await warnOfUnreadable(reloader.status.files, log);
    if (!(await Promise.race([daemon.whenReady(), stopRequested]))) {
      await pidFile?.write();
      log.info(`ready: ${settings.sources.isSubagent ? 'as a subagent' : describe(daemon)}`);
      manager.ready();
      settings.onReady?.();
      collectWhenIdle();
    }
    await stopRequested;
  } finally {
    const notice = daemon && manager.stopping();
    await reloader.stop();
    await daemon?.stop();
    await control?.close();
    if (!leavesPidFile) await pidFile?.remove();
    if (notice) await waitAtMost(LAST_NOTICE_MS, notice);
  }
  log.info('stopped');
}

/** SNMP does not depend on it, so a daemon that cannot have one runs without. */
async function openControl(
  stateFolder: string,
  answer: (request: ControlRequest) => Promise<unknown>,
  log: Logger,
): Promise<ControlServer | undefined> {
  try {
    return await listenControl(controlPath(stateFolder), answer, log);
  } catch (error) {
    log.warn(`agentxd status, explain and reload will not reach this daemon: ${errorMessage(error)}`);
    return undefined;
  }
}

async function warnOfUnreadable(files: readonly string[], log: Logger): Promise<void> {
  for (const file of files) {
    if (!(await mayAccess(file, constants.R_OK)))
      log.warn(`a reload will fail, as the user that agentxd now runs as may not read ${file}`);
  }
}

function describe({ network }: Daemon): string {
  const snmp = network.snmp
    .status()
    .flatMap(({ address, state }) => (state === 'waiting' ? [] : formatAddress(address)));
  const agentx = network.agentx.status().map(({ address }) => address);
  return `SNMP on ${snmp.join(', ') || 'no address'}${agentx.length > 0 ? `; AgentX on ${agentx.join(', ')}` : ''}`;
}
