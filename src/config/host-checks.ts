import { missingPluginFile } from '../plugin/missing-file.js';
import { resolveListener } from '../transport/snmp-listeners.js';
import { resolveGroup, resolveUser } from '../util/accounts.js';
import { obtain } from '../util/collections.js';
import { errorMessage } from '../util/errors.js';
import { type Config, type ConfigSources, loadConfig, type LoadedConfig } from './load.js';
import { ProblemList } from './problems.js';
import type { Origin, Report } from './section.js';
import { scriptsInUse } from './sections/scripts.js';
import { warnOfTcpWrappers } from './tcp-wrappers.js';

/** The configuration, with the problems that show only in the whole of it or on this host. */
export async function loadForHost(sources: ConfigSources, atStart?: Config): Promise<LoadedConfig> {
  const loaded = await loadConfig(sources);
  const { config, problems, files } = loaded;
  const report = new ProblemList();
  const whole: Origin = { file: files.at(0) ?? 'command line' };
  if (!problems.some(({ severity }) => severity === 'error')) warnOfNoAccess(config, whole, report);
  if (atStart) warnOfFixedSettings(config, atStart, whole, report);
  warnOfMissingPlugins(config, report);
  await checkNames(config, report);
  await warnOfTcpWrappers(report);
  return { ...loaded, problems: [...problems, ...report.list()] };
}

function warnOfNoAccess({ access }: Config, origin: Origin, report: Report): void {
  if (access.groups.length > 0) return;
  report.warn(origin, 'no line grants access, so every request is refused; add rouser or rocommunity');
}

function warnOfFixedSettings({ daemon }: Config, { daemon: first }: Config, origin: Origin, report: Report): void {
  const changes = {
    persistentDir: daemon.persistentDir !== first.persistentDir,
    agentuser: daemon.user?.name !== first.user?.name,
    agentgroup: daemon.group?.name !== first.group?.name,
    leave_pidfile: daemon.leavePidFile !== first.leavePidFile,
  };
  for (const [name, isChanged] of Object.entries(changes))
    if (isChanged) report.warn(origin, `the change to ${name} takes effect only at the next start`);
}

/** A warning only, since the plugin is tried again until its file is there. */
function warnOfMissingPlugins({ plugins }: Config, report: Report): void {
  for (const { path, folder, origin } of plugins) {
    const file = missingPluginFile(path, folder);
    if (file) report.warn(origin, `cannot find ${file}; check the path`);
  }
}

/** Users, groups and hosts that the daemon will have to find. */
async function checkNames(
  { daemon, agentx, listen, plugins, scripts, modules }: Config,
  report: Report,
): Promise<void> {
  const check = async <T>(
    name: T | undefined,
    origin: Origin | undefined,
    find: (name: T) => Promise<unknown>,
  ): Promise<void> => {
    if (name !== undefined && origin) await find(name).catch((error) => report.error(origin, errorMessage(error)));
  };
  const { permissions, addresses } = agentx.enabled ? agentx : { permissions: undefined, addresses: [] };
  await check(daemon.user?.name, daemon.user?.origin, resolveUser);
  await check(daemon.group?.name, daemon.group?.origin, resolveGroup);
  await check(permissions?.user, permissions?.origin, resolveUser);
  await check(permissions?.group, permissions?.origin, resolveGroup);
  const { extend, pass } = scriptsInUse(scripts, modules);
  const users = new Map<string, Promise<unknown>>();
  for (const { user, origin } of [...plugins, ...extend, ...pass])
    await check(user, origin, (name) => obtain(users, name, () => resolveUser(name)));
  for (const address of [...listen.addresses, ...addresses]) await check(address, address.origin, resolveListener);
}
