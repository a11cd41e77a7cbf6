/** A daemon that only answers this command: on loopback, with a copy of the state, and with no way to notify. */
import { rmSync } from 'node:fs';
import { chown, constants, mkdtemp, readdir, readFile, writeFile } from 'node:fs/promises';
import { constants as system, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { SessionSettings } from '../../client/settings.js';
import { formatProblem, ProblemList } from '../../config/problems.js';
import type { Controls } from '../../daemon/controls.js';
import { Daemon } from '../../daemon/daemon.js';
import { changeIdentity, mayAccess, wantedIdentity } from '../../daemon/identity.js';
import type { Config } from '../../daemon/settings/config.js';
import { DEFAULT_PERSISTENT_DIR } from '../../daemon/settings/daemon.js';
import { FEATURES } from '../../features/index.js';
import { loggerFrom } from '../../log/logger.js';
import { resolveUser, type User } from '../../os/accounts.js';
import { formatAddress } from '../../transport/address.js';
import { errorCode, UserError } from '../../util/errors.js';
import { loadForHost } from '../configuration.js';
import { version } from '../version.js';
import { settingsForTrial } from './trial-address.js';

const SERVICE_USER = 'agentxd';
const SNMPD_FOLDERS = ['/var/lib/snmp', '/var/lib/net-snmp'];

export interface TrialOrder {
  readonly file?: string;
  readonly user?: string;
  /** How snmpd is reached. */
  readonly beside: SessionSettings;
  say(line: string): void;
}

export interface Trial {
  readonly settings: SessionSettings;
  /** The real daemon would. The trial leaves them with snmpd. */
  readonly takesSubagents: boolean;
  stop(): Promise<void>;
}

export async function startTrial({ file, user: userName, beside, say }: TrialOrder): Promise<Trial> {
  const sources = { files: file === undefined ? [] : [file], useDefaults: file === undefined, commandLine: [] };
  const { config, problems, files } = await loadForHost(sources);
  for (const problem of problems) say(formatProblem(problem));
  if (problems.some(({ severity }) => severity === 'fatal'))
    throw new UserError('agentxd would not start with this configuration, so all would be lost');
  if (files.length === 0) throw new UserError('no configuration file was read; name one with --config');
  const user = await identityFor(config, userName);

  const folder = await mkdtemp(resolve(tmpdir(), 'agentxd-compare-'));
  // As under the unit. The user may not be let into this folder.
  process.chdir('/');
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const starting = (async () => {
    await copyState(config.daemon.persistentDir, folder, say);
    const settings = await settingsForTrial(beside, folder);
    const log = loggerFrom((level, message) => {
      if (level === 'warn' || level === 'error') say(`agentxd: ${message}`);
    });
    const trialConfig: Config = {
      ...config,
      listen: { ...config.listen, addresses: [settings.address] },
      agentx: { ...config.agentx, enabled: false },
      daemon: { ...config.daemon, persistentDir: folder, isTrial: true },
    };
    const controls: Controls = {
      log: { ...log, isDebugging: false, targets: [{ kind: 'stderr' }] },
      version,
      reload: () => log.warn('a trial does not reload'),
      hasReloadFailed: () => false,
    };
    const daemon = await Daemon.start(FEATURES, trialConfig, controls, async () => {
      if (!user) return;
      for (const name of [...(await readdir(folder)), '.']) await chown(join(folder, name), user.uid, -1);
      await changeIdentity(user, folder);
    });
    return { daemon, settings };
  })();
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= starting.then(({ daemon }) => daemon.stop()));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    const exit = (): never => process.exit(128 + system.signals[signal]);
    process.once(signal, () => void stop().then(exit, exit));
  }

  const { daemon, settings } = await starting;
  await daemon.whenReady();
  say(
    `Trying ${files.join(', ')} on ${formatAddress(settings.address)}${user ? `, as ${user.name ?? user.uid}` : ''}.`,
  );
  // Only now can a script be checked as the user who runs it.
  const report = new ProblemList();
  for (const feature of FEATURES) await feature.check?.(config, report);
  for (const problem of report.list()) say(formatProblem(problem));
  for (const path of files) {
    if (!config.daemon.user && !(await mayAccess(path, constants.R_OK)))
      say(`warning: that user may not read ${path}; before the switch, give it the user's group and mode 640`);
  }
  return { settings, takesSubagents: config.agentx.enabled, stop };
}

/** Scripts that ran as root could do what they cannot under the unit, and leave files that only root may change. */
async function identityFor({ daemon }: Config, asked: string | undefined): Promise<User | undefined> {
  const as = (name: string): Promise<User | undefined> =>
    wantedIdentity({ ...daemon, user: { name, origin: { file: 'command line' } }, group: undefined });
  if (process.getuid!() !== 0) {
    if (asked === undefined || (await resolveUser(asked)).uid === process.getuid!()) return undefined;
    throw new UserError('only root can use --run-as');
  }
  if (asked !== undefined) return as(asked);
  return daemon.user ? wantedIdentity(daemon) : as(SERVICE_USER).catch(() => wantedIdentity(daemon));
}

/** What a real start would begin with, SNMPv3's users above all. */
async function copyState(from: string, to: string, say: (line: string) => void): Promise<void> {
  const folders = {
    'state.json': [from],
    'snmpd.conf': [from, ...(from === DEFAULT_PERSISTENT_DIR ? SNMPD_FOLDERS : [])],
  };
  for (const [name, places] of Object.entries(folders)) {
    for (const path of places.map((place) => join(place, name))) {
      const content = await readFile(path).catch((error) => {
        if (errorCode(error) === 'EACCES') say(`warning: only as root can the trial have the SNMPv3 users in ${path}`);
      });
      if (!content) continue;
      await writeFile(join(to, name), content, { mode: 0o600 });
      break;
    }
  }
}
